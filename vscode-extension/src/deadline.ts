/** Settles as `work` does, or rejects if that takes more than `seconds`. */
export function withDeadline<T>(work: Promise<T>, seconds: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = () => reject(new Error(`no answer in ${seconds} seconds`));
    const timer = setTimeout(giveUp, seconds * 1000);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
