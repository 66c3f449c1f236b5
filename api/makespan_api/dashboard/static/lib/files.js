// Files that the page reads and saves by itself.

export function saveAs(blob, name) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** The content of a JSON file, or undefined if it holds something else. */
export async function jsonIn(file) {
  try {
    return JSON.parse(await file.text());
  } catch {
    return undefined;
  }
}

/** A file's name without its suffix. */
export function stem(name) {
  return name.replace(/(?<=.)\.\w+(\.gz)?$/, "");
}
