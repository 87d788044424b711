import { PyckitError } from "pyckit";

/** Words an error as the command does. */
export function about<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof PyckitError && !error.message.startsWith(`${name}:`))
      error.message = `${name}: ${error.message}`;
    throw error;
  }
}
