/**
 * Text for a CSV cell, with an apostrophe before whatever a spreadsheet would run as a formula. Where the list separator
 * is not the comma, a new cell starts after a semicolon, a tab or a line break, even inside quotes.
 */
export function inert(text: string): string {
  return text.replace(/^(?=[\t\r])|(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
}
