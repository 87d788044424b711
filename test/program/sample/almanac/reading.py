import json
import os

FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "data")


def read_tides():
    with open(os.path.join(FOLDER, "ports.json")) as file:
        ports = json.load(file)
    with open(os.path.join(FOLDER, "tides.csv")) as file:
        rows = [line.strip().split(",") for line in file]
    return {ports[code]: float(height) for code, height in rows}
