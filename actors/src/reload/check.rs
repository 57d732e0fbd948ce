//! What a reload cannot do to a group while its circuits are in use.

use tandem_switch::call::GroupId;
use tandem_switch::circuit::GroupStatus;
use tandem_switch::ranges::Ranges;

use super::{ReloadError, RunningGroup};
use crate::Exchange;

impl Exchange {
    pub(super) async fn check_group(
        &self,
        id: GroupId,
        group: &RunningGroup,
    ) -> Result<(), ReloadError> {
        let (name, kind) = (&group.name, group.kind);
        if self
            .groups
            .get(id.index())
            .is_some_and(|old| old.kind != kind)
        {
            return Err(ReloadError::Impossible(format!(
                "`{name}` has run as another kind of trunk: give this one a new name, or restart"
            )));
        }
        let Some(wanted) = &group.relation else {
            return Ok(());
        };
        for (other, running) in (0..).map(GroupId).zip(&self.groups) {
            if other == id
                || !running
                    .relation
                    .as_ref()
                    .is_some_and(|r| r.is_shared_with(wanted))
            {
                continue;
            }
            let status = self.handle().visit_group(other, |g, now, _| g.status(now));
            let held = status
                .await?
                .circuits
                .into_iter()
                .map(|circuit| circuit.cic);
            let moved: Ranges = held
                .filter(|cic| wanted.cics.contains(cic))
                .map(u16::from)
                .collect();
            if !moved.numbers().is_empty() {
                return Err(ReloadError::Impossible(format!(
                    "trunk `{}` still has CICs {moved}: remove them in one reload, and give them \
                     to `{name}` in another when they have drained",
                    running.name
                )));
            }
        }
        Ok(())
    }

    pub(super) async fn check_timeslots(
        &self,
        id: GroupId,
        new: GroupStatus,
    ) -> Result<(), ReloadError> {
        let Some(running) = self.groups.get(id.index()) else {
            return Ok(());
        };
        let displaced = (self.handle()).visit_group(id, move |group, now, _| {
            group.status(now).displaced_by(&new)
        });
        let busy: Ranges = displaced.await?.into_iter().map(u16::from).collect();
        if busy.numbers().is_empty() {
            return Ok(());
        }
        Err(ReloadError::Impossible(format!(
            "trunk `{}` is using CICs {busy}: give their timeslots to other CICs when they have \
             drained",
            running.name
        )))
    }
}
