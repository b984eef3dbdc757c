// What is on the schematic at one second: consists, lit routes, work in hand and closures.

const footprints = data.footprints.map((footprint) => {
  const own = footprint.blocks.map((row) => blocks[row]);
  const size = own.reduce((sum, block) => sum + block.size, 0);
  return { ...footprint, blocks: own, size, until: footprint.until ?? Infinity };
});
const GLIDE = 40; // seconds for which a train is shown coming from the line, or going to it
const GLIDE_LENGTH = 60;
const HANDLING = { reverse: "reversing", split: "splitting", couple: "coupling" };

const between = (from, to, share) => from + share * (to - from);
const progress = (job, time) => clamp((time - job.start) / (job.end - job.start || 1), 0, 1);
const runs = (job, time) => job.start <= time && time < job.end;

/** A pose says where on a line a consist starts, and which way along the line each block faces. */
function restingPose(footprint, offset = footprint.offset, shift = 0) {
  const line = berths.get(footprint.place);
  const facing = footprint.facing.map((end) => ({ A: -1, B: 1 })[end] ?? 0);
  return { line, scale: line.scale, from: offset * line.scale + shift, blocks: footprint.blocks, facing };
}

function movingPose(footprint, job, time) {
  const line = (job.run ??= runOf(job, footprint.place));
  const [source, target] = [berths.get(job.place), berths.get(footprint.place)];
  const [leave, enter] = job.ends;
  const fromEnd = (berth, end, offset) =>
    (end === "A" ? offset * berth.scale : berth.length - (offset + footprint.size) * berth.scale);
  const first = fromEnd(source, leave === "A" ? "B" : "A", footprint.cameFrom);
  const last = line.length - target.length + fromEnd(target, enter, footprint.offset);
  const share = progress(job, time);
  return {
    line, scale: between(source.scale, target.scale, share), from: between(first, last, share),
    blocks: enter === "A" ? footprint.blocks : footprint.blocks.toReversed(),
    facing: footprint.blocks.map(() => 1),
    route: stretch(line, first, last + footprint.size * target.scale),
  };
}

function poseAt(footprint, time) {
  const job = jobs[footprint.since];
  if (!job || !runs(job, time) || job.kind !== "move") return restingPose(footprint);
  if (job.blocks.includes(footprint.blocks[0])) return movingPose(footprint, job, time);
  return restingPose(footprint, between(footprint.cameFrom, footprint.offset, progress(job, time)));
}

/** A train just before it arrives, or just after it has left. */
function glidingPose(job, time) {
  const away = Math.abs(time - job.start) / GLIDE;
  const own = (footprint) => footprint[job.kind === "arrive" ? "since" : "until"] === job.index;
  const footprint = footprints.find((other) => own(other) && job.blocks.includes(other.blocks[0]));
  const shift = away * GLIDE_LENGTH * (job.ends[0] === "A" ? -1 : 1);
  return { ...restingPose(footprint, footprint.offset, shift), opacity: 1 - away };
}

/** Coupled blocks touch. There is a gap at each free end. */
function drawConsist({ line, scale, from, blocks: own, facing, opacity = 1 }) {
  let edge = from;
  return svg("g", { class: "consist", opacity }, own.map((block, index) => {
    const gap = (free) => (free ? Math.min(2, (block.size * scale) / 4) : 0);
    const [start, end] = [edge + gap(index === 0), edge + block.size * scale - gap(index === own.length - 1)];
    edge += block.size * scale;
    const [base, tip] = [5, 1.5].map((back) => pointAt(line, facing[index] > 0 ? end - back : start + back));
    const name = labelAlong(block.name, line, start - 1.5 * facing[index], end - 1.5 * facing[index]);
    const room = Math.max(end - start - 7, 14);
    if (block.name.length * 6.4 > room) fill(name, { textLength: room, lengthAdjust: "spacingAndGlyphs" }, []);
    return svg(
      "g", { class: "stay", "data-block": block.index },
      svg("title", {}, `${block.name} · ${block.type}`),
      path(stretch(line, start, end), "shape"),
      svg("path", { class: "body", d: stretch(line, start + 0.8, end - 0.8), stroke: typeFill(block.type) }),
      facing[index] !== 0 && svg("path", { class: "facing", d: "M0,-3.5l3.5,3.5l-3.5,3.5z", transform: `translate(${base}) rotate(${heading(base, tip)})` }),
      name,
    );
  }));
}

/** Under the blocks that are being worked on: what is done, and how far it has come. */
function drawStrip(job, poses, time) {
  const edges = poses.flatMap(({ scale, from, blocks: own }) => {
    let edge = from;
    return own.flatMap((block) => {
      const ends = [edge, (edge += block.size * scale)];
      return job.blocks.includes(block) ? ends : [];
    });
  });
  const [line, from, to] = [berths.get(job.place), Math.min(...edges) + 1, Math.max(...edges) - 1];
  const [near, far] = data.yard.crowded ? [6, 9] : [8, 17];
  const done = clamp((time - job.start) / (job.least || 1), 0, 1);
  const strip = (end, style) => path(band(pointsOf(line, from, end), near, far), style);
  return from < to && svg(
    "g", { class: `strip ${job.task ? "tasking" : "handling"}` },
    strip(to, ""), strip(between(from, to, done), "done"),
    labelAlong(HANDLING[job.kind] ?? job.task + (done === 1 ? " ✓" : ""), line, from, to, "middle", (near + far) / 2),
  );
}

function drawClosure([name, , , link]) {
  const line = lineOf(name);
  const [from, to] = [-7, line.length + 7];
  return svg(
    "g", { class: "closure" }, svg("title", {}, link ? `${name} is closed towards ${link}` : `${name} is closed`),
    path(band(pointsOf(line, from, to), -8, 8), "closed"), labelAlong(fitting(to - from, "closed", "✕"), line, from, to, "alarm middle"),
  );
}

function drawPassing({ train, uses }) {
  return uses.map(lineOf).map((line) => fill(path(stretch(line, 0, line.length), "lit passing"), {}, [svg("title", {}, `${train} passes`)]));
}

function drawYard(time) {
  const last = jobs.findLastIndex((job) => job.start <= time);
  const present = footprints.filter(({ since, until }) => since <= last && last < until);
  const poses = present.map((footprint) => poseAt(footprint, time));
  const running = jobs.filter((job) => runs(job, time));
  const passing = data.passing.filter((train) => runs(train, time));
  const gliding = jobs.filter(({ kind, start }) =>
    (kind === "arrive" ? time < start : kind === "depart" && time >= start) && Math.abs(time - start) < GLIDE,
  );
  replaceContent(byId("lit"), poses.map(({ route }) => route && path(route, "lit")), passing.map(drawPassing));
  replaceContent(
    byId("trains"),
    data.yard.closed.filter(([, start, end]) => start <= time && time < end).map(drawClosure),
    [...gliding.map((job) => glidingPose(job, time)), ...poses].map(drawConsist),
    running.filter((job) => job.kind !== "move").map((job) => drawStrip(job, poses, time)),
  );
  if (data.yard.crowded && timeline.replaying) followTrains(poses.filter(({ route }) => route).map(({ line, from }) => pointAt(line, from)));
}
