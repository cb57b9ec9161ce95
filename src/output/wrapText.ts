const graphemes = new Intl.Segmenter('en');

/** Line ends and other control characters become spaces. */
export function oneLine(text: string): string {
  return text.replace(/[\s\p{Control}]+/gu, ' ').trim();
}

/** The columns that text takes: the bar of x̄ takes none. */
export function textWidth(text: string): number {
  return text.replace(/\p{Mark}/gu, '').length;
}

/** A space, unless it lies in "ε = 0.3" or in "[0.1, 0.2]". */
const breakableSpace = /(?<![=≤≥]|\[[^ \]]{1,20},) (?![=≤≥] )/;

/** Breaks text into lines of at most `width` characters, between words where it can. */
export function wrapText(text: string, width: number): string[] {
  const lines: string[] = [];
  let line = '';
  for (const word of oneLine(text).split(breakableSpace)) {
    if (line !== '' && textWidth(line) + 1 + textWidth(word) > width) {
      lines.push(line);
      line = '';
    }
    line += line === '' ? word : ` ${word}`;
    while (textWidth(line) > width) {
      const cut = graphemes.segment(line).containing(width)?.index || width;
      lines.push(line.slice(0, cut));
      line = line.slice(cut);
    }
  }
  return line === '' ? lines : [...lines, line];
}
