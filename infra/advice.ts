/** What each alarm says. Whoever is woken by one may have nothing else to hand, so it says what to do first. */
export class Advice {
  constructor(
    private readonly stackName: string,
    private readonly runbookUrl: string | undefined,
  ) {}

  runFailed(): string {
    return (
      `A run failed. No table is left half-written. First, read the cause with ${this.command('status')}, or in the ` +
      `Step Functions console. Running again is safe. ${this.entry('A run failed')}`
    );
  }

  dependentFailed(): string {
    return (
      `A dataset that uses another could not be brought up to date. First, see which and why with ` +
      `${this.command('status')}. Then run that dataset. ${this.entry('A run failed')}`
    );
  }

  timedOut(execution: string): string {
    return (
      `${execution} timed out. What it had published stays. First, start it again with the same input, and it ` +
      `resumes where it stopped. ${this.entry('A run failed')}`
    );
  }

  scheduleFailed(): string {
    return (
      `A schedule gave up trying to start its run. First, catch up with ${this.command('run')}. Then look in ` +
      `CloudTrail for a StartExecution that was refused. ${this.entry('A schedule could not start a run')}`
    );
  }

  stale(dataset: string, hours: number): string {
    return (
      `No run of ${dataset} has succeeded for ${hours} hours, or it has yet to run. First, start one with ` +
      `${this.command(`run ${dataset}`)}, which clears this alarm or says why it cannot. ${this.entry('A dataset is stale')}`
    );
  }

  staleData(): string {
    return `Its runs succeed, so first look at the source. ${this.command('status')} gives the details. ${this.entry('The data is stale')}`;
  }

  private command(words: string): string {
    return `'npx lakesmith ${words} --stack ${this.stackName}'`;
  }

  private entry(heading: string): string {
    if (!this.runbookUrl) return `The runbook in the lakesmith package has more, under '${heading}'.`;
    return `Runbook: ${this.runbookUrl}#${heading.toLowerCase().replaceAll(' ', '-')}`;
  }
}
