// Starts each part, and keeps asking how the server is.
import { Refusal, call } from './api.mjs';
import { part } from './dom.mjs';
import { catchUp } from './edits.mjs';
import { startFiles } from './files.mjs';
import { redraw, startFrames } from './frames.mjs';
import { startInspector } from './inspector.mjs';
import { startKeys } from './keys.mjs';
import { ifSlow, remind, showLoss, showTask, tell, tellError } from './notices.mjs';
import { startOrientation } from './orientation.mjs';
import { startOverlay } from './overlay.mjs';
import { startPointer } from './pointer.mjs';
import { state, update } from './state.mjs';
import { startStatistics } from './statistics.mjs';
import { startTimeline } from './timeline.mjs';
import { startToolbar } from './toolbar.mjs';
import { startTools } from './tools.mjs';
import { startTraining } from './training.mjs';
import { startTree } from './tree.mjs';
import { findFirstView, startViews } from './views.mjs';

const MILLISECONDS_BETWEEN = 700;
const MILLISECONDS_WHEN_LIVE = 30;
const PATIENCE_SECONDS = 4;
const HANGS = 'The viewer does not answer. It is stopped or very busy, or the tunnel to it has stalled.';

/** @type {'waiting' | 'starting' | 'looking'} */
let stage = 'waiting';
let refreshes = 0;

async function startLooking() {
  stage = 'starting';
  if (state.scene.editing?.greeting) remind(state.scene.editing.greeting);
  part('panel').hidden = Boolean(state.scene.editing) && matchMedia('(max-width: 700px)').matches;
  await findFirstView().catch(tellError);
  for (const start of [startFrames, startPointer, startKeys]) start();
  stage = 'looking';
}

/** @param {import('./types.mjs').Status} status */
function follow(status) {
  const { training } = status;
  const wasLost = !part('lost').hidden;
  showLoss(null);
  update({ status });
  showTask(training?.isStepping || training?.ending ? null : status.task);
  const caughtUp = catchUp(status.revision);
  if (stage !== 'looking') {
    caughtUp.then(() => (stage === 'waiting' && state.scene.revision > 0 ? startLooking() : undefined));
  } else if (wasLost || (training?.isStepping && training.refreshes !== refreshes && !document.hidden)) {
    refreshes = training?.refreshes ?? 0;
    redraw('sharp');
  }
}

const isWatchingLive = () => state.scene.isLive && !document.hidden && part('lost').hidden;

async function keepAsking() {
  try {
    follow(await ifSlow(call('status'), PATIENCE_SECONDS, () => showLoss(HANGS)));
  } catch (error) {
    if (error instanceof Refusal && error.isLockedOut) showLoss(`Refused: ${error.message}.`);
    else tellError(error);
  }
  if (state.status.training?.ending)
    tell('The run has ended, and its viewer with it. To look on, give its folder to terrazzo view.');
  else setTimeout(keepAsking, isWatchingLive() ? MILLISECONDS_WHEN_LIVE : MILLISECONDS_BETWEEN);
}

for (const start of [
  startToolbar,
  startTools,
  startViews,
  startOrientation,
  startTree,
  startInspector,
  startOverlay,
  startTimeline,
  startFiles,
  startStatistics,
  startTraining,
])
  start();
keepAsking();
