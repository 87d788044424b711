const KEY = "pyckit-theme";

/** Follows the system until the button is pressed, and then remembers the choice where the browser lets it. */
export function setUpTheme(toggle: HTMLElement): void {
  const root = document.documentElement;
  const apply = (theme: string): void => {
    root.dataset.theme = theme;
    toggle.textContent = theme === "dark" ? "Light theme" : "Dark theme";
  };
  const withStorage = <T>(use: (storage: Storage) => T): T | undefined => {
    try {
      return use(localStorage);
    } catch {
      return undefined;
    }
  };
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  let chosen = withStorage((storage) => storage.getItem(KEY));
  const refresh = (): void => apply(chosen ?? (prefersDark.matches ? "dark" : "light"));
  refresh();
  prefersDark.addEventListener("change", refresh);
  toggle.addEventListener("click", () => {
    const theme = root.dataset.theme === "dark" ? "light" : "dark";
    chosen = theme;
    refresh();
    withStorage((storage) => storage.setItem(KEY, theme));
  });
}
