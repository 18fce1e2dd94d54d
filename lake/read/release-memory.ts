import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const WORTH_RELEASING_BYTES = 2 ** 27;

/**
 * Gives back what a large document took. V8 collects only when it needs room itself, so while DuckDB works the garbage
 * would stay, and their peaks would add up. The first collection frees the pages, and the second returns them.
 */
export function releaseMemory(): void {
  const { total_heap_size, external_memory } = getHeapStatistics();
  if (total_heap_size + external_memory < WORTH_RELEASING_BYTES) return;
  setFlagsFromString('--expose-gc');
  runInNewContext('gc(); gc()');
}
