// A study: the options to vary, and the variants that their values make.

import { h } from "../lib/dom.js";
import { field, input } from "./fields.js";

const MOST_VARIANTS = 100;

/** {element, read()}, where `read` gives every combination of the values, or null for no study. */
export function variantsField() {
  const control = input(null, { placeholder: "seed=0,1,2; preemption=full,none" });
  const hint = "Each instance is solved with every combination, and they are compared.";
  const element = h(
    "details",
    h("summary", "Compare options"),
    h("div.fields", field("Values to compare", control, hint)),
  );
  function read() {
    const lists = control.value.split(";").filter((list) => list.trim());
    return lists.length ? lists.map(parse).reduce(combine, [{}]) : null;
  }
  return { element, read };
}

function parse(list) {
  const [, name, values] = list.match(/^\s*([\w-]+)\s*=(.+)$/) ?? [];
  if (!name) throw new Error(`“${list.trim()}” must look like seed=0,1,2.`);
  const valueOf = (text) => (/^[\d.]/.test(text) && isFinite(text) ? Number(text) : text);
  return [name.replaceAll("-", "_"), values.split(",").map((text) => valueOf(text.trim()))];
}

function combine(variants, [name, values]) {
  if (name in variants[0]) throw new Error(`Give the values of ${name} in one list.`);
  if (variants.length * values.length > MOST_VARIANTS)
    throw new Error(`Those values make more than ${MOST_VARIANTS} combinations.`);
  return variants.flatMap((variant) =>
    values.map((value) => ({ ...variant, [name]: value === "default" ? null : value })),
  );
}
