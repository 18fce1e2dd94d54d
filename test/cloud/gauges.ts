import { type Reply, startStandIn } from '../support/stand-in.ts';

export const API_KEY = 'synthetic-key-0123';
export const LEVELS = [
  { id: 'a', level_m: 1.5 },
  { id: 'b', level_m: 2.5 },
];

/** A reply that tells the dataset in `project/tides.ts` what to do. */
export const order = (text: string) => () => ({ body: LEVELS, headers: { 'x-order': text } });
export const implausibleLevel = () => ({ body: [{ id: 'a', level_m: 99 }] });

/** The source of the dataset `tides`. */
export async function startGauges() {
  let nextReply: (() => Reply | Promise<Reply>) | undefined;
  const server = await startStandIn(({ headers }) => {
    if (headers['x-key'] !== API_KEY) return { status: 401 };
    const reply = nextReply?.() ?? { body: LEVELS };
    nextReply = undefined;
    return reply;
  });
  return {
    ...server,
    replyOnce(reply: typeof nextReply) {
      nextReply = reply;
    },
  };
}
