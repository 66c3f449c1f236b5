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

/** The words, shortened in the middle if need be, or nothing if too little would be left. */
export function fit(words, room, size) {
  if (room < size / 2) return "";
  if (textWidth(words, size) <= room) return words;
  const letters = [...words];
  for (let kept = Math.min(letters.length - 1, Math.floor((2.5 * room) / size)); kept > 3; kept--) {
    const [head, tail] = [Math.ceil(kept / 2), Math.floor(kept / 2)];
    const short = `${letters.slice(0, head).join("")}…${letters.slice(-tail).join("")}`;
    if (textWidth(short, size) <= room) return short;
  }
  return "";
}
