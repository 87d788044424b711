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
  apply(
    withStorage((storage) => storage.getItem(KEY)) ??
      (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"),
  );
  toggle.addEventListener("click", () => {
    const theme = root.dataset.theme === "dark" ? "light" : "dark";
    apply(theme);
    withStorage((storage) => storage.setItem(KEY, theme));
  });
}
