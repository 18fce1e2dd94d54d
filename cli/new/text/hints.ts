/** What a column's name suggests. Its values always have the last word: a hint only chooses among types that fit. */

const anyWord = (words: string): RegExp => new RegExp(`(^|_)(${words.trim().split(/\s+/).join('|')})(_|$)`);
const lastWord = (words: string): RegExp => new RegExp(`(^|_)(${words.trim().split(/\s+/).join('|')})(_?\\d)?$`);

/** A column that had no name of its own. */
export const NAMELESS = /^column_\d+$/;

export const ID = lastWord('id uuid guid uid key geoid objectid fid pk identifier ref reference no nr nbr num number');

/** Digits that spell something, and do not count it. */
export const CODE = lastWord(`
  code cd zip zipcode postcode postal plz fips phone telephone tel fax mobile isbn issn ean upc gtin sku iban ssn ein
  naics sic cusip isin ticker symbol slug iso iata icao version \\w*iso\\d?code`);

/** An identifier, wherever in the name the word stands. */
export const NAMES = anyWord('id code key cik ein isbn fips zip');

/** A code where every value has the same number of digits. */
export const PLACE = lastWord('state county tract area district region place block group municipality account');

/** A whole number that orders or groups rows, or is part of a date. */
export const ORDINAL = lastWord(
  'sequence seq index idx position line step round quarter month week day hour period age sex',
);

export const YEAR = lastWord('year yr fy date time period season jahr annee ano anno');

export const TIME = anyWord(`
  \\w*time \\w*date timestamp ts t dt at on epoch unix utc day updated created modified reported published expires
  seen start end since until sunrise sunset`);

export const DURATION = anyWord('duration elapsed latency uptime runtime total count');

/** When a row was last touched, rather than what it is about. */
export const REVISED = /updat|modif|reported|edited|changed|(^|_)last(_|$)/;

/** Money that it makes sense to add up. */
export const AMOUNT = anyWord(`
  amount amt cost costs revenue sales spend spending outlay outlays expense expenses payment paid fee fees tax profit
  budget debit credit subtotal tip refund betrag montant importe`);

/** Other money. */
export const MONEY = anyWord('balance salary wage income rent usd eur gbp chf cad aud dollars euros');

/** Money for one of something, which is often quoted past the cent. */
export const PRICE = anyWord('price fare bid ask preis prix precio');

/** Money where the table has a currency, or all four of a day's prices. */
export const QUOTE = anyWord('rate value total open high low close');

export const COUNT = anyWord('count quantity qty units total');

/** Not money, whatever else its name says. */
export const SHARE = /(^|_)(ratio|pct|percent|count)(_|$)|_(share|index|year|month|day|date|type|method|status|level)$/;

/** Not to be added up, whatever else its name says. */
export const LEVEL = anyWord(
  'min max avg average mean median rate ratio pct percent share per index cumulative \\w*ytd',
);

export const POSITION = lastWord('lat latitude lon lng long longitude x y z');

/** A whole number that stands for a kind of thing. */
export const KIND = lastWord('type status class category kind level flag');

export const LABEL = lastWord('name title label desc description value');

/** Many people share one. */
export const PERSON = /(first|last|middle|given|family|sur|fore)_?name$/;

export const PROSE = lastWord('description desc note notes comment comments memo message text summary remarks details');

export const OFFSET = /^(utc|gmt|tz|time_?zone)_?offset(_(seconds|minutes|hours))?$/;

export const ZONE = /(^|_)(time_?zone|tz)(_name)?$/;

/** Says what a file's rows are about, so that two files that differ in it hold different rows. */
export const SUBJECT = lastWord(`
  id code symbol ticker pair base currency station site sensor device series indicator country city region location
  latitude longitude lat lon lng date day year period time timestamp interval`);
