// The time codes of RFC 3376 section 4.1.1 and RFC 3810 section 5.1.3. Small values stand for
// themselves; the rest are | 1 | exponent, 3 bits | mantissa |.

export const BYTE_MANTISSA: u32 = 4;
export const WORD_MANTISSA: u32 = 12;

export function decodeFloat(code: u32, mantissaBits: u32): u32 {
  const one: u32 = 1 << mantissaBits;
  if (code < one << 3) return code;
  return ((code & (one - 1)) | one) << (((code >> mantissaBits) & 7) + 3);
}

/** Rounds down (RFC 3376 section 8.8). The value must be within the code's range. */
export function encodeFloat(value: u32, mantissaBits: u32): u32 {
  const one: u32 = 1 << mantissaBits;
  if (value < one << 3) return value;
  const shift = 31 - clz(value) - mantissaBits;
  return (one << 3) | ((shift - 3) << mantissaBits) | ((value >> shift) & (one - 1));
}
