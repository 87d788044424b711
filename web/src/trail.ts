interface Entry {
  readonly trail: string;
  readonly at: number;
}

interface TrailActions<Spot> {
  here(): Spot;
  goTo(spot: Spot): void;
  /** The address has changed to one that is not of this trail. */
  leave(): void;
}

/** Back and Forward, by the browser's own history. That holds only numbers, and no name from a file. */
export class Trail<Spot> {
  private readonly actions: TrailActions<Spot>;
  private id = "";
  private spots: (Spot | undefined)[] = [];
  private at = 0;

  constructor(actions: TrailActions<Spot>) {
    this.actions = actions;
    window.addEventListener("popstate", ({ state }) => this.arrive(state));
  }

  get canGoBack(): boolean {
    return this.at > 0;
  }

  get canGoForward(): boolean {
    return this.at < this.spots.length - 1;
  }

  /** False once the user has gone to another address. */
  get isAtAddress(): boolean {
    return (history.state as Entry | null)?.trail === this.id;
  }

  restart(): void {
    this.id = String(Math.random());
    this.spots = [undefined];
    this.at = 0;
    this.setAddress(location.href);
  }

  /** Call it before going somewhere, so that Back returns to here. */
  advance(): void {
    this.spots.splice(this.at++, this.spots.length, this.actions.here(), undefined);
    history.pushState(this.entry, "");
  }

  setAddress(address: string): void {
    history.replaceState(this.entry, "", address);
  }

  private get entry(): Entry {
    return { trail: this.id, at: this.at };
  }

  private arrive(entry: Entry | null): void {
    if (entry?.trail !== this.id) {
      this.actions.leave();
      return;
    }
    const spot = this.spots[entry.at];
    this.spots[this.at] = this.actions.here();
    this.at = entry.at;
    if (spot) this.actions.goTo(spot);
  }
}
