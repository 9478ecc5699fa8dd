// Starts the page.

import { startAddress, stateAt, storedState } from "./address.js";
import { startCaptions } from "./captions.js";
import { startFiles } from "./files.js";
import { setFormulas } from "./formulas.js";
import { startFraming } from "./framing.js";
import { startGestures } from "./gestures.js";
import { startIfs } from "./ifs.js";
import { startKeys } from "./keys.js";
import { startOverlay } from "./overlay.js";
import { startPanels } from "./panels.js";
import { startPlayback } from "./playback.js";
import { startProbe } from "./probe.js";
import { passes, startRefining } from "./refine.js";
import { startRenders } from "./renders.js";
import { stateOf } from "./scenes.js";
import { fetchJson } from "./server.js";
import { startSong } from "./song.js";
import { startStage } from "./stage.js";
import { startStatus } from "./status.js";
import { plane, show } from "./store.js";
import { startThumbnails } from "./thumbnails.js";
import { startTimeline, toggleTimeline } from "./timeline.js";
import { $, report, startFields } from "./ui.js";

async function main() {
  const opening = await fetchJson("opening");
  setFormulas(opening.formulas);
  const opened = stateOf(opening);
  const base = storedState() ?? opened;
  const first = await stateAt(location.hash, base).catch((error) => {
    report(error);
    return base;
  });
  // The picture is asked for first, and drawn while the rest of the page catches up.
  const parts = [startFraming, startRefining, startStage, startOverlay, startStatus];
  const timeline = [startTimeline, startPlayback, startThumbnails, startSong, startCaptions];
  const inputs = [startIfs, startAddress, startFields, startGestures, startKeys];
  for (const start of [...parts, ...timeline, ...inputs]) start();
  startPanels(opening);
  startProbe(passes);
  $("#backend").textContent = opening.backend;
  show(first);
  toggleTimeline(plane().keyframes.length > 1);
  startFiles(opening.name, opened);
  await startRenders();
}

main().catch(report);
