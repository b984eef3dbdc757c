// The plan's actions in words, and the story of one block. Times are in seconds here.

const jobs = data.jobs.map((job, index) => ({ ...job, index, blocks: job.blocks.map((row) => blocks[row]) }));

function secondText(second) {
  const seconds = modulo(second, 60);
  return timeText((second - seconds) / 60).replace(/\d+:\d\d/, (time) => (seconds ? `${time}:${twoDigits(seconds)}` : time));
}

/** Without the day, if it is the one on which the job starts. */
function untilText({ start, end }) {
  const [day] = secondText(start).match(/^.*? (?=\d+:\d\d)|^/);
  return secondText(end).startsWith(day) ? secondText(end).slice(day.length) : secondText(end);
}

/** `name` turns a block into text or into a link. */
function jobWords(job, name = blockLink) {
  const consist = (rows) => rows.map((row, index) => [index > 0 && "+", name(blocks[row])]);
  return [
    job.words.map((part) => (typeof part === "string" ? part : consist(part))),
    job.doer && html("span", { class: "quiet" }, ` (${job.doer}, until ${untilText(job)})`),
  ];
}

function story(block) {
  const told = jobs.filter((job) => job.blocks.includes(block)).map((job) => html("li", {},
    html("button", { type: "button", class: "link", "data-second": job.start }, secondText(job.start)),
    html("span", {}, jobWords(job, (other) => (other === block ? other.name : blockLink(other)))),
  ));
  return told.length > 0 && [html("h3", {}, "Its story"), html("ol", { class: "story" }, told)];
}

function startStories() {
  hooks.details.unshift(story);
}
