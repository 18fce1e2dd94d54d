/** Where long work says how it is going: a terminal, or a Lambda's log. */
export interface Reporter {
  progress(label: string, done?: number, total?: number): void;
  warn(message: string): void;
}

export const SILENT: Reporter = { progress: () => {}, warn: () => {} };
