/** What makes a PNG one of 300 dots an inch. */
export const pngResolution = {
  /** An inch is 96 CSS pixels. */
  zoom: 300 / 96,
  /** Length, "pHYs", 11,811 dots a metre each way, checksum. Without it a word processor assumes 72 or 96 dpi. */
  chunk: [...Buffer.from('00000009' + '70485973' + '00002e2300002e2301' + '78a53f76', 'hex')],
  /** The chunk goes after the signature and the header. */
  offset: 33,
};
