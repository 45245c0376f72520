// Offers the ways in which a train can move, or a transition can fire, where there are several.

import { all, one } from "./page.js";

/** @typedef {{text: string, remark?: string, take?: () => void}} Choice One that cannot be taken is only shown. */

export function withdrawChoices() {
  one("#choices").hidden = true;
  for (const holder of all("#routes, #targets")) holder.replaceChildren();
}

/** @type {(question: string, choices: Choice[]) => void} */
export function offerChoices(question, choices) {
  withdrawChoices();
  one("#choices").hidden = false;
  one("#choices p").textContent = question;
  choices.forEach(({ text, remark, take }, index) => {
    const button = one("#routes").appendChild(document.createElement("button"));
    button.textContent = `${index + 1}: ${text}`;
    if (remark) button.appendChild(document.createElement("small")).textContent = ` ${remark}`;
    button.disabled = !take;
    button.onclick = take ?? null;
  });
}

one("#cancel").addEventListener("click", withdrawChoices);
