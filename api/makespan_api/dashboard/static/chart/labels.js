// Text that fits.

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();

export function textWidth(words, size) {
  let width = 0;
  for (const letter of words) {
    if (!widths.has(letter)) {
      ruler.font = `500 100px ${getComputedStyle(document.body).fontFamily}`;
      widths.set(letter, ruler.measureText(letter).width / 100);
    }
    width += widths.get(letter);
  }
  return width * size;
}

/** The words, shortened if need be, or nothing. Numbered and long names keep their end. */
export function fit(words, room, size) {
  if (room < size / 2) return "";
  if (textWidth(words, size) <= room) return words;
  const letters = [...words];
  for (let kept = Math.min(letters.length - 1, Math.floor((2.5 * room) / size)); kept > 3; kept--) {
    const tail = kept > 11 || /\d$/.test(words) ? Math.floor(kept / 2) : 0;
    const short = letters.toSpliced(kept - tail, letters.length - kept, "…").join("");
    if (textWidth(short, size) <= room) return short;
  }
  return "";
}
