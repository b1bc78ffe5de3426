//! What a shift does, on each kind of path.

use super::{Route, Wrapper};
use crate::model::{Logic, Operation};
use crate::soc::{DomainId, Launch};

impl Wrapper<'_> {
    /// Shifts the selected paths. Gives what the bypass bit takes: it stands in for an empty WBR.
    pub(super) fn shift(&mut self, wsi: Logic) -> Logic {
        match (self.mode.route, &mut self.bist) {
            (Route::Ring, _) => _ = self.scanned.shift(&self.ring, wsi),
            (Route::SerialScan, _) => {
                let fell_out = self.scanned.shift(&self.serial_scan, wsi);
                return if self.ring.is_empty() { fell_out } else { wsi };
            }
            (Route::Extest, _) => {
                self.scanned.shift_all(&self.extest, &self.wpi);
                self.scanned.boundary.forget_spares(&self.extest);
            }
            (Route::Lending(_), _) => _ = self.scanned.shift_all(&self.lending, &self.wpi),
            (Route::Duty(duty), _) => {
                let first = self.design.duties[..duty].iter().flatten().count();
                self.scanned.shift_all(&self.design.duties[duty], &self.lend_in[first..]);
            }
            (Route::Layout(index), _) => self.shift_layout(index),
            (Route::Bist, Some(bist)) => bist.shift(wsi),
            (Route::None | Route::Bist | Route::SelfTest, _) => {}
        }
        wsi
    }

    fn shift_layout(&mut self, index: usize) {
        let (layout, launch) = (&self.design.layouts[index], self.launch());
        if let Some(vtb) = &mut self.vtbs[index] {
            let domains = vtb.step(&self.wpi, launch == Launch::LastShift);
            self.shift_domains(index, &domains);
            self.scan_control.iter_mut().for_each(|control| control.steps = 0);
        } else if let Some(bist) = self.bist.as_mut().filter(|_| layout.is_random()) {
            let responses = self.scanned.shift_all(&layout.paths, &bist.lfsr.step());
            bist.compact(&responses);
        } else {
            self.scanned.shift_all(&layout.paths, &self.wpi);
        }
        self.scanned.boundary.forget_enables();
        self.scanned.boundary.forget_spares(&layout.paths);
    }

    pub(super) fn shift_domains(&mut self, index: usize, domains: &[DomainId]) {
        let Some(vtb) = &self.vtbs[index] else { return };
        for lines in domains.iter().map(|&domain| vtb.design.domains[domain].lines.clone()) {
            self.scanned
                .shift_all(&self.design.layouts[index].paths[lines.clone()], &vtb.lines[lines]);
        }
    }

    /// One step of the decoder of a layout.
    pub(super) fn decode(&mut self, index: usize) {
        let (layout, Some((decoder, _))) = (&self.design.layouts[index], &mut self.decoders[index])
        else {
            return;
        };
        match decoder.step(&self.wpi[..layout.wires() as usize]) {
            (Operation::Shift, slice) => {
                self.scanned.shift_all(&layout.paths, &slice);
                self.scanned.boundary.forget_spares(&layout.paths);
            }
            (Operation::Capture, _) => {
                self.count_pattern();
                self.scanned.capture_inward(&|_| true);
            }
            _ => {}
        }
    }
}
