// Talking to the service.

/** The response to a form, or an Error whose message is fit to show. */
export async function post(path, fields) {
  const body = new FormData();
  for (const [name, value] of fields) body.append(name, value);
  let response;
  try {
    response = await fetch(path, { method: "POST", body });
  } catch {
    throw new Error("The service does not answer. Check that it is still running, and try again.");
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Error(inPageWords(problem.detail ?? `The service answered ${response.status}.`));
}

/** Messages name the command line's options. Here the remedy is a field of the file's card. */
export function inPageWords(message) {
  const card = document.getElementById("card").content;
  return message
    .replace(/--column '?(?:HEADER|NUMBER)=([^']*)'?/g, "“$1” under “Read as”")
    .replace(/--([a-z-]+)/g, (option, name) => {
      if (name === "column") return "“Read as”";
      if (name === "tolerance") return "Tolerance";
      const input = card.querySelector(`[data-hint="${name.replace("-", "_")}"]`);
      return input ? `the field “${input.parentElement.textContent.trim()}”` : option;
    });
}
