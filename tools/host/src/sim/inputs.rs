//! What the mock feeds into the unmodified kernel, by stopping it at a register and answering in
//! the hardware's place. A watchpoint is armed only while it is wanted, since each stop is slow.
//!
//! The pins need no stop for each read. QEMU returns whatever level a pin was last given, so the
//! bench's levels are put there whenever they may have changed.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use oledpi_mock::{
    Chip, I2cChip,
    pi::{Bench, PanelBus, Switch, registers::*},
    sd::Sd,
    usb::{self, Usb},
};

use super::{
    Directive, Fault,
    firmware::Firmware,
    gdb::{PROGRAM_COUNTER, Watch, ZERO_REGISTER},
    machine::{INTERRUPT, Machine},
};

const BRANCH_TO_SELF: u32 = 0x1400_0000;

#[derive(Default)]
pub struct Inputs {
    pub firmware: Firmware,
    exception_wanted: bool,
    has_seen_i2c_data: bool,
    /// The mock's card has differed from QEMU's.
    answers_for_the_card: bool,
    /// The watchdog is counted down here, since QEMU resets at once.
    watchdog_period: Duration,
    /// By the kernel's clock, and the earliest that this can be by ours.
    watchdog_deadline: Option<(Duration, Instant)>,
    armed: Vec<Watch>,
    /// Whether the guest has stopped at a write to the pins' set-up, or a directive has come.
    levels_are_stale: bool,
    /// A debugger holds the guest halted.
    is_paused: bool,
    /// The guest is never stopped at a register.
    pub only_watches: bool,
}

impl Inputs {
    /// For a guest that is to wait at reset for a debugger.
    pub fn paused() -> Self {
        Self { is_paused: true, ..Self::default() }
    }

    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Halts the guest until [`go_on`](Self::go_on).
    pub fn pause(&mut self, machine: &mut Machine) -> Result<()> {
        self.halt(machine).map(|()| self.is_paused = true)
    }

    pub fn go_on(&mut self, machine: &mut Machine) -> Result<()> {
        if std::mem::take(&mut self.is_paused) { self.resume(machine) } else { Ok(()) }
    }

    /// Deals with a stop that nobody asked for. Returns false, and stays paused, if it is not for the mock.
    pub fn take_stop(&mut self, machine: &mut Machine, reply: &str) -> Result<bool> {
        self.is_paused = !self.serve_stop(machine, reply)?;
        self.resume(machine).map(|()| !self.is_paused)
    }

    /// Lets the halted guest go on, unless it is paused.
    pub fn resume(&mut self, machine: &mut Machine) -> Result<()> {
        if self.is_paused { Ok(()) } else { self.arm(machine).and_then(|()| machine.send("c")) }
    }

    /// Sets the watchpoints that are now wanted.
    pub fn arm(&mut self, machine: &mut Machine) -> Result<()> {
        if !machine.bench.inputs_are_restless() && std::mem::take(&mut self.levels_are_stale) {
            const HEADER: u32 = (1 << 28) - 1;
            let levels = machine.bench.levels();
            machine.poke(GPSET0, levels)?;
            machine.poke(GPCLR0, !levels & HEADER)?;
        }
        machine.keep_up_with_usb()?;
        let wanted = self.wanted(machine);
        for &watch in self.armed.iter().filter(|watch| !wanted.contains(watch)) {
            machine.set_watch(watch, false)?;
        }
        for &watch in wanted.iter().filter(|watch| !self.armed.contains(watch)) {
            machine.set_watch(watch, true)?;
        }
        self.armed = wanted;
        Ok(())
    }

    fn wanted(&self, machine: &Machine) -> Vec<Watch> {
        let bench = &machine.bench;
        let panel_on_i2c = matches!(bench.wiring.bus, PanelBus::I2c { .. });
        let (spi, i2c) = (bench.answers_for_spi, bench.answers_for_i2c);
        let is_restless = bench.inputs_are_restless();
        // The first register, how many, whether it is for writes, and whether it is wanted.
        let candidates = [
            (MAILBOX_READ, 1, false, self.firmware.has_answers()),
            (GPLEV0, 1, false, is_restless),
            (GPFSEL0, 3, true, !is_restless),
            (GPPUDCLK0, 1, true, !is_restless),
            (GPIO_PUP_PDN_CNTRL_REG0, 2, true, !is_restless),
            (SPI0_CS, 1, false, spi),
            (SPI0_CS, 1, true, bench.wiring.adc_select.is_some()),
            (SPI0_FIFO, 1, false, bench.adc_is_talking()),
            (SPI0_FIFO, 1, true, self.exception_wanted && !panel_on_i2c),
            (SPI0_CLK, 1, false, spi),
            (BSC1_C, 8, false, i2c),
            (BSC1_A, 1, true, !i2c && panel_on_i2c && !bench.panel.acknowledges()),
            (BSC1_FIFO, 1, false, !i2c),
            (
                BSC1_FIFO,
                1,
                true,
                self.exception_wanted && panel_on_i2c || !i2c && !self.has_seen_i2c_data,
            ),
            (usb::BASE, usb::SIZE / 4, false, bench.device::<Usb>().is_some()),
            (PM_WDOG, 1, true, true),
            (PM_RSTC, 1, true, true),
        ];
        let watch = |(offset, count, write, _): (u64, u64, bool, bool)| Watch {
            write,
            address: bench.model.peripheral_base() + offset,
            bytes: 4 * count,
        };
        let of_the_card = bench.device::<Sd>().into_iter().flat_map(Sd::status_registers);
        let of_the_card = of_the_card.map(|range| {
            (range.start, (range.end - range.start) / 4, false, self.answers_for_the_card)
        });
        candidates
            .into_iter()
            .chain(of_the_card)
            .filter(|&(.., wanted)| wanted && !self.only_watches)
            .map(watch)
            .collect()
    }

    /// The mock takes over I2C once a kernel does what QEMU's cannot follow. The first byte is watched for that;
    /// this is for a kernel that changes its ways later.
    pub fn check_i2c(&mut self, machine: &mut Machine) -> Result<()> {
        let is_watched =
            |watch: &Watch| watch.address == machine.bench.model.peripheral_base() + BSC1_C;
        if machine.bench.answers_for_i2c
            && !self.armed.is_empty()
            && !self.armed.iter().any(is_watched)
        {
            self.halt(machine)?;
            self.resume(machine)?;
        }
        Ok(())
    }

    /// Halts the running guest.
    pub fn halt(&mut self, machine: &mut Machine) -> Result<()> {
        if self.is_paused {
            return Ok(());
        }
        machine.send_raw(&[INTERRUPT])?;
        let reply = machine.await_packet()?;
        machine.select_core_0()?;
        if self.serve_stop(machine, &reply)? { Ok(()) } else { machine.forget_unreported_hit() }
    }

    /// Deals with the access that the guest stopped at. It stays halted. Returns whether there was one.
    pub fn serve_stop(&mut self, machine: &mut Machine, reply: &str) -> Result<bool> {
        machine.catch_up()?;
        let watch = self.armed.iter().copied().find(|watch| watch.is_in(reply));
        watch.map_or(Ok(false), |watch| self.stand_in(machine, watch).map(|()| true))
    }

    fn stand_in(&mut self, machine: &mut Machine, watch: Watch) -> Result<()> {
        if watch.address == machine.bench.model.peripheral_base() + usb::BASE
            && machine.answer_a_usb_read()?
        {
            return Ok(());
        }
        machine.set_watch(watch, false)?;
        self.armed.retain(|&armed| armed != watch);
        // Every plain load and store names its data register in its low five bits.
        let data = machine.instruction()? & 31;
        let read = |machine: &mut Machine| {
            if data == ZERO_REGISTER { Ok(0) } else { machine.register(data) }
        };
        let write = |machine: &mut Machine, value: u64| {
            if data == ZERO_REGISTER { Ok(()) } else { machine.set_register(data, value) }
        };

        match (watch.address - machine.bench.model.peripheral_base(), watch.write) {
            (MAILBOX_READ, _) => {
                machine.step()?;
                let buffer = read(machine)? & 0x3FFF_FFF0;
                self.firmware.amend(machine, buffer)
            }
            (_, false) => {
                machine.step()?;
                machine.bench.answer().map_or(Ok(()), |value| write(machine, value.into()))
            }
            (BSC1_FIFO, true)
                if !(self.exception_wanted
                    && matches!(machine.bench.wiring.bus, PanelBus::I2c { .. })) =>
            {
                self.has_seen_i2c_data = true;
                machine.step()
            }
            (SPI0_FIFO | BSC1_FIFO, true) => {
                self.exception_wanted = false;
                machine.step()?;
                machine.bench.panel.excuse();
                machine.set_register(PROGRAM_COUNTER, 0)
            }
            (BSC1_A, _) => {
                // With bit 7 set the address matches no device in QEMU, so nobody acknowledges.
                let address = read(machine)?;
                let is_panel = machine.bench.wiring.bus == PanelBus::I2c { address: address as u8 };
                write(machine, address | u64::from(is_panel) << 7)?;
                machine.step()?;
                write(machine, address)
            }
            (PM_WDOG, _) => {
                self.watchdog_period = Duration::from_secs(read(machine)? & 0xF_FFFF) / 65_536;
                machine.step()
            }
            (PM_RSTC, _) => {
                let arms = arms_the_watchdog(read(machine)? as u32);
                let now = machine.kernel_time()?;
                let period = self.watchdog_period;
                self.watchdog_deadline = arms.then(|| (now + period, Instant::now() + period));
                let address = machine.register(PROGRAM_COUNTER)?;
                machine.set_register(PROGRAM_COUNTER, address + 4)
            }
            (GPFSEL0 | GPPUDCLK0 | GPIO_PUP_PDN_CNTRL_REG0, _) => {
                self.levels_are_stale = true;
                machine.step()
            }
            _ => machine.step(),
        }
    }

    /// Whether the guest is waiting for an interrupt.
    pub fn is_asleep(&mut self, machine: &mut Machine) -> Result<bool> {
        self.halt(machine)?;
        let is_waiting = machine.is_waiting();
        let next = machine.instruction();
        self.resume(machine)?;
        Ok(is_waiting? && next? != BRANCH_TO_SELF)
    }

    /// Resets the board if its watchdog has run out.
    pub fn check_watchdog(&mut self, machine: &mut Machine) -> Result<()> {
        if !self.is_paused
            && let Some((deadline, earliest)) = self.watchdog_deadline
            && Instant::now() >= earliest
            && machine.kernel_time()? >= deadline
        {
            self.halt(machine)?;
            self.reset(machine)?;
            self.resume(machine)?;
        }
        Ok(())
    }

    fn reset(&mut self, machine: &mut Machine) -> Result<()> {
        self.watchdog_deadline = None;
        machine.reset_system()?;
        machine.usb_interrupt = None;
        machine.bench.reset_pi();
        machine.bench.panel.excuse();
        Ok(())
    }

    /// Carries out a directive, with the guest halted.
    pub fn apply(&mut self, machine: &mut Machine, directive: &Directive) -> Result<()> {
        self.levels_are_stale = true;
        match *directive {
            Directive::Adc { channel, value } => {
                anyhow::ensure!(
                    machine.bench.wiring.adc_select.is_some(),
                    "no ADC is wired; add --set adc=gpio24"
                );
                machine.bench.adc.inputs[channel] = value;
            }
            Directive::Gpio { pin, level } => machine.bench.force(pin, level),
            Directive::I2c(ref values) => values.put_on(&mut machine.bench)?,
            Directive::Key(ref name, Some(closed)) => {
                let switch = switch_named(&machine.bench, name)?;
                machine.bench.work(switch, closed)
            }
            // These take time, so they are for whoever can wait.
            Directive::Key(_, None) | Directive::Turn(_) | Directive::Wait(_) => {}
            Directive::Temperature(milli) => self.firmware.temperature = Some(milli),
            Directive::Throttled(flags) => self.firmware.throttled = Some(flags),
            Directive::Fault(Fault::Panel(fault)) => machine.bench.panel.inject(fault),
            Directive::Fault(Fault::Exception) => self.exception_wanted = true,
            Directive::Fault(Fault::PowerCycle) => self.reset(machine)?,
            Directive::Fault(Fault::DeadUsb) => machine.usb()?.controller.is_dead = true,
            Directive::Usb(event) => machine.work_the_cable(event)?,
            Directive::Card(event) => {
                machine.work_the_card(event)?;
                self.answers_for_the_card = true;
            }
            Directive::Fault(Fault::Hang) => {
                let address = machine.register(PROGRAM_COUNTER)?;
                machine.set_word(address, BRANCH_TO_SELF)?;
            }
        }
        Ok(())
    }
}

pub fn switch_named(bench: &Bench, name: &str) -> Result<Switch> {
    let keys = &bench.wiring.keys;
    keys.iter().find(|(known, _)| known == name).map(|&(_, switch)| switch).with_context(|| {
        let names: Vec<_> = keys.iter().map(|(name, _)| name.as_str()).collect();
        if names.is_empty() {
            "no key is wired; add --set keys=a:5, or a HAT that has some".to_owned()
        } else {
            format!("use key NAME, with one of {}", names.join(", "))
        }
    })
}
