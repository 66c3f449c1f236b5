// What the service says of a file: faults, doubts and notes, each with the means to settle it.

import { h } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { dotted, problem } from "./layout.js";
import { advisedOptions, LABELS, leadTo, plain } from "./messages.js";
import { capital } from "./status.js";

const MOST_ANSWERS = 8;
// A typed value for one of these is more easily given beside its column.
const BY_COLUMN = ["columns", "machine_columns", "ignore", "units", "sheets", "keys"];

/** `answer(options)` hears of a chosen answer. */
export function remarks(preview, answer) {
  const settling = (message) => controls(answersTo(preview, message), answer);
  if (preview.errors.length) return problem({ faults: preview.errors }, settling);
  const { total, instance, notes, warnings } = preview;
  const size = dotted(
    `${counted(instance.job_count, "job")} on ${counted(instance.machine_count, "machine")}`,
    instance.unit && `times in ${instance.unit}s`,
  );
  const note = (text) => h("div.row", h("p", capital(plain(text))), settling(text));
  const warning = (text) => h("div", h("p", `Warning: ${plain(text)}`), settling(text));
  return [
    h(
      "div.quiet.notes",
      total > 1 && h("p", `${counted(total, "instance")}, of which the first:`),
      notes.length ? notes.map(note) : h("p", size),
    ),
    warnings.length > 0 && h("div.doubts", warnings.map(warning)),
  ];
}

/** The shared read options whose fields would settle one of the faults or warnings. */
export function optionsAskedFor(preview) {
  const messages = [...preview.errors.map(({ message }) => message), ...preview.warnings];
  const fields = messages.flatMap((message) => answersTo(preview, message).map(fieldFor));
  const places = preview.errors.map(({ field }) => /--([a-z]+)$/.exec(field)?.[1]);
  return [...new Set([...fields, ...places])].filter((name) => name && !BY_COLUMN.includes(name));
}

/** Those that came with the message, or else one for each flag that its advice names. */
function answersTo({ questions, doubts }, message) {
  const given = [...questions, ...doubts].find((each) => each.message === message)?.answers;
  return (
    given ?? advisedOptions(message).map((name) => ({ options: { [name]: "" }, placeholder: name }))
  );
}

/** The option whose field gives this answer, if it needs a value or is one of the field's choices. */
function fieldFor({ meaning, options, placeholder }) {
  const [name, value] = Object.entries(options).at(-1);
  return placeholder || meaning === value || name === "due_at" ? name : null;
}

function controls(answers, answer) {
  const fields = new Set(answers.map(fieldFor).filter((name) => name && !BY_COLUMN.includes(name)));
  const button = ({ meaning, options }) =>
    h("button.answer", { type: "button", onclick: () => answer(options) }, capital(meaning));
  const buttons = answers
    .filter((each) => !fieldFor(each))
    .slice(0, MOST_ANSWERS)
    .map(button);
  const links = [...fields].map((name) => leadTo(name, `Set “${LABELS[name]}”`));
  if (buttons.length + links.length > 0) return h("div.row.answers", buttons, links);
  return answers.length > 0 && h("p.answers", "Choose the roles below, under “Columns”.");
}
