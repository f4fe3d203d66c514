// The calculator: an answer for each key that is pressed.

import { drawCurve } from "./charts.js";
import { $, el, fill, listed, showCommand } from "./dom.js";
import { Form, showProblem } from "./form.js";
import { ask } from "./requests.js";

let [edits, isAsking] = [0, false];
let lastFound = {};
const form = new Form((name) => {
  // A question that is turned round starts from the last answer.
  for (const [side, text] of Object.entries(name === "find" ? lastFound : {})) if (!form.values[side]) form.set(side, text);
  refresh();
});

/** One question is in flight at a time, and a reply to an older one is passed over. */
async function refresh() {
  edits += 1;
  if (isAsking) return;
  isAsking = true;
  $("main").setAttribute("aria-busy", "true");
  for (let mine = 0; mine !== edits; ) {
    mine = edits;
    const reply = await ask("/answer", form.values);
    if (mine !== edits) continue;
    show(reply);
    if (!reply.result) continue;
    const curve = await ask("/curve", form.values);
    if (curve.error) $("#chart").hidden = true;
    else if (mine === edits) drawCurve($("#chart"), curve);
  }
  isAsking = false;
  $("main").removeAttribute("aria-busy");
}

function show(reply) {
  lastFound = reply.found ?? {};
  if (reply.form) form.arrange(reply.form);
  const prompt = form.mark(reply);
  $("#result").textContent = reply.result ?? (prompt || "No answer");
  $("#result").classList.toggle("prompt", !reply.result);
  $("#answer").hidden = !reply.result;
  showProblem(reply.error);
  showCommand(reply.command);
  if (reply.question && edits > 1) form.remember(reply.question, Boolean(reply.result));
  if (!reply.result) return;
  fill($("#notes"), listed(reply.notes));
  fill($("#working"), reply.lines.map(([label, text]) => [el("dt", {}, label), el("dd", {}, text)]));
  fill($("#remarks"), reply.remarks.map((text) => el("p", {}, text)));
}

refresh();
