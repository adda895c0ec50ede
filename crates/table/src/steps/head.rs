//! Keeps the first rows, and reads no further.

use deckle_runtime::Result;

use crate::batch::Batch;
use crate::flow::{Flow, Relay, ready};
use crate::plan::Plan;

/// So few rows are all found before one is passed on. Their types then need no pass over the whole source.
const MOST_HELD: u64 = 1 << 17;

struct Limit(u64);

impl Relay for Limit {
    fn pass(&mut self, batch: Batch) -> Result<(Batch, bool)> {
        let count = self.0.min(batch.len as u64);
        self.0 -= count;
        Ok((batch.head(count as usize)?, self.0 > 0))
    }
}

pub fn plan(plan: Plan, count: u64) -> Plan {
    let is_held = count <= MOST_HELD;
    let plan = Plan { is_entire: false, is_streaming: plan.is_streaming && !is_held, ..plan };
    plan.then(move |upstream, live| {
        let flow = upstream(live)?.relay(Some("head"), Limit(count));
        if is_held {
            flow.gathered().map(|batches| Flow::of(batches.into_iter().map(ready)))
        } else {
            Ok(flow)
        }
    })
}
