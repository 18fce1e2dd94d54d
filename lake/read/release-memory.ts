import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const WORTH_RELEASING_BYTES = 2 ** 27;

export function memoryHeld(): number {
  const { total_heap_size, external_memory } = getHeapStatistics();
  return total_heap_size + external_memory;
}

/**
 * Gives back what a large document took. V8 collects only when it needs room itself, so while DuckDB works the garbage
 * would stay, and their peaks would add up. The first collection frees the pages, and the second returns them.
 * @param before what was held before the work began, or a process with a large heap of its own would collect each time
 */
export function releaseMemory(before = 0): void {
  if (memoryHeld() - before < WORTH_RELEASING_BYTES) return;
  setFlagsFromString('--expose-gc');
  runInNewContext('gc(); gc()');
}
