const graphemes = new Intl.Segmenter('en');

/** The columns that text takes: the bar of x̄ takes none. */
export function textWidth(text: string): number {
  return text.replace(/\p{Mark}/gu, '').length;
}

/** Breaks text into lines of at most `width` characters, between words where it can. */
export function wrapText(text: string, width: number): string[] {
  const lines: string[] = [];
  let line = '';
  for (const word of text.split(/[\s\p{Control}]+/u).filter(Boolean)) {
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
