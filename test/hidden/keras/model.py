"""Saves the two fixtures beside it. It needs Keras 3."""
import keras


def power_plus(offset):
    return lambda t, exponent=2: t**exponent + offset


model = keras.Sequential(
    [
        keras.Input((2,)),
        keras.layers.Lambda(lambda t: t / 127.5 - 1.0, name="scale"),
        keras.layers.Lambda(power_plus(5), output_shape=lambda shape: shape, name="power"),
    ]
)
model.save("model.keras")
model.save("model.h5")
