/** How many events of each month and class the page's list can draw on. */
export const KEPT_A_MONTH = 50;

export const MONTH = `date_trunc('month', make_timestamp(epoch_us(time)))`;

/** Numbers the events of each month and class, from the most significant. */
export const MONTH_RANK = `row_number() over (partition by ${MONTH}, sig_class order by sig desc, id)`;
