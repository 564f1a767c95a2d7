/** A whole number as people write one: `4096`, `0x1000`, `0b1` or `16'h1000`. */
export function parseInteger(text: string): bigint | undefined {
  const plain = text.replaceAll('_', '').toLowerCase();
  const number = plain
    .replace(/^\d*'h/, '0x')
    .replace(/^\d*'b/, '0b')
    .replace(/^\d*'d/, '');
  return /^(\d+|0x[\da-f]+|0b[01]+)$/.test(number) ? BigInt(number) : undefined;
}
