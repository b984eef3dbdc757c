// The timeline's band for each driver and each facility.

const DUTY_LANE = 15;
const DUTY_CAPTION = 19;

const duties = data.duties.map((duty) => {
  // A job ends a second before the next may start, so that the two share a lane.
  const slots = duty.jobs.map((index) => ({ job: jobs[index], start: jobs[index].start, end: jobs[index].end - 1 }));
  return { ...duty, slots, lanes: assignLanes(slots) || 1 };
});

function drawSlot(frame, { job, lane }, top) {
  const [left, worked, right] = [job.start, job.start + job.least, job.end].map((second) => frame.x(second / 60));
  const y = top + lane * DUTY_LANE + 1;
  const names = job.blocks.map((block) => block.name).join("+");
  const faded = timeline.found && !job.blocks.some((block) => timeline.found.has(block));
  return svg(
    "g", { class: `job ${job.kind}-job ${faded ? "faded" : ""}`, "data-second": job.start },
    svg("title", {}, (job.title ??= html("p", {}, `${secondText(job.start)} `, jobWords(job)).textContent)),
    box(left, y, Math.max(worked - left, 1.5), DUTY_LANE - 2, ""),
    right > worked && box(worked, y, right - worked, DUTY_LANE - 2, "waits"),
    label(fitting(worked - left, `${job.task || job.kind} ${names}`, names), (left + worked) / 2, y + DUTY_LANE / 2 - 1, "middle"),
  );
}

/** A walk, a start-up or a break. */
function drawBetween(frame, [kind, start, end, words], top) {
  const [left, right] = [frame.x(start / 60), frame.x(end / 60)];
  const inset = kind === "break" ? 1 : 5;
  return svg(
    "g", { class: `between ${kind}` },
    svg("title", {}, `${secondText(start)} ${words}, until ${untilText({ start, end })}`),
    box(left, top + inset, Math.max(right - left, 1), DUTY_LANE - 2 * inset, ""),
    kind === "break" && label(fitting(right - left + 8, kind, "B"), (left + right) / 2, top + DUTY_LANE / 2, "middle"),
  );
}

/** All passing trains, as those that only use switches are on no other band. */
function drawPassingBand(frame, top) {
  const mark = ({ train, start, end, uses }) => fill(
    box(frame.x(start / 60), top, Math.max(frame.x(end / 60) - frame.x(start / 60), 1.5), DUTY_LANE, "passing"), {},
    [svg("title", {}, `${secondText(start)} train ${train} passes by ${uses.join(", ")}, until ${untilText({ start, end })}`)],
  );
  return svg(
    "g", { role: "img", "aria-label": `${data.passing.length} passing trains` },
    label("Passing trains", frame.left, top - 8, "name"),
    box(frame.left, top, frame.width - frame.left, DUTY_LANE, "band"),
    drawTimeGrid(frame, top, top + DUTY_LANE),
    data.passing.filter(({ start, end }) => frame.shows(start / 60, end / 60)).map(mark),
  );
}

function drawDuty(frame, duty, captionTop) {
  const top = captionTop + DUTY_CAPTION;
  const height = duty.lanes * DUTY_LANE;
  const title = shortened(duty.title, frame.width - frame.left);
  const summary = fitting((frame.width - frame.left - title.length * CHARACTER_WIDTH) * 1.15, ` ${duty.summary}`);
  const span = ([start, end]) => box(frame.x(start / 60), top, frame.x(end / 60) - frame.x(start / 60), height, "band");
  return svg(
    "g", { role: "img", "aria-label": `${duty.title}: ${duty.summary}` },
    fill(label(title, frame.left, top - 8, "name"), {}, [svg("tspan", {}, summary)]),
    label(`${duty.busy}${frame.narrow ? "" : " busy"}`, frame.left - 8, top + height / 2, "end"),
    box(frame.left, top, frame.width - frame.left, height, "closed"),
    duty.available.map(span),
    drawTimeGrid(frame, top, top + height),
    duty.between.filter(([, start, end]) => frame.shows(start / 60, end / 60)).map((each) => drawBetween(frame, each, top)),
    duty.slots.filter(({ start, end }) => frame.shows(start / 60, end / 60)).map((slot) => drawSlot(frame, slot, top)),
  );
}

function drawDuties(frame) {
  const passing = data.passing.length > 0 && drawPassingBand(frame, DUTY_CAPTION);
  let top = passing ? DUTY_CAPTION + DUTY_LANE : 0;
  const bands = duties.map((duty) => {
    const band = drawDuty(frame, duty, top);
    top += DUTY_CAPTION + duty.lanes * DUTY_LANE;
    return band;
  });
  redraw(byId("duties"), frame.width, top + 10, passing, bands);
}

function startDuties() {
  hooks.timeline.push(drawDuties);
  drawDuties(timeline.frame);
  const sample = (kind, style = "") =>
    svg("svg", { width: 24, height: 14, "aria-hidden": true }, svg("g", { class: `job ${kind}-job` }, box(0, 1, 24, 12, style)));
  const between = (kind, inset, words) => duties.some((duty) => duty.between.some(([own]) => own === kind)) && [
    svg("svg", { width: 24, height: 14, "aria-hidden": true }, svg("g", { class: `between ${kind}` }, box(0, inset, 24, 14 - 2 * inset, ""))),
    words,
  ];
  fill(byId("legend"), {}, [
    [sample("move"), "drives"], [sample("split"), "reverses, splits or couples"], [sample("task"), "task"],
    [sample("task", "waits"), "done, but still held"],
    between("walk", 5, "walks"), between("start-up", 5, "starts up"), between("break", 1, "break"),
  ].filter(Boolean).map((entry) => html("li", {}, entry)));
}
