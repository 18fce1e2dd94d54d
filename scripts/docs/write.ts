import { writeFileSync } from 'node:fs';
import { builtInDatasets } from '../../datasets/index.ts';
import { optionsPage } from './options.ts';
import { tablesPage } from './tables.ts';

writeFileSync(new URL('../../docs/tables.md', import.meta.url), tablesPage(builtInDatasets()));
writeFileSync(new URL('../../docs/options.md', import.meta.url), optionsPage());
