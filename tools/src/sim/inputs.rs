//! What the mock feeds into the unmodified kernel, by stopping it at a register and answering in
//! the hardware's place. A watchpoint is armed only while it is wanted, since each stop is slow.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use oledpi_mock::{
    Chip, I2cChip,
    pi::{PanelBus, registers::*},
};

use super::{
    Directive, Fault, Registers,
    gdb::{PROGRAM_COUNTER, Watch},
    machine::Machine,
};

const TEMPERATURE_TAG: u32 = 0x0003_0006;
const THROTTLED_TAG: u32 = 0x0003_0046;
const BRANCH_TO_SELF: u32 = 0x1400_0000;
const WFE: u32 = 0xD503_205F;
const WFI: u32 = 0xD503_207F;
const ZERO_REGISTER: u32 = 31;

#[derive(Default)]
pub struct Inputs {
    /// In thousandths of a degree. `Some(None)` is a sensor that does not answer.
    pub temperature: Option<Option<i32>>,
    throttled: Option<u32>,
    exception_wanted: bool,
    /// The host counts the watchdog down, since QEMU resets at once.
    watchdog_period: Duration,
    watchdog_deadline: Option<Instant>,
    armed: Vec<Watch>,
}

impl Inputs {
    /// Lets the halted guest go on, with the watchpoints that are now wanted.
    pub fn resume(&mut self, machine: &mut Machine) -> Result<()> {
        let wanted = self.wanted(machine);
        for &watch in self.armed.iter().filter(|watch| !wanted.contains(watch)) {
            machine.set_watch(watch, false)?;
        }
        for &watch in wanted.iter().filter(|watch| !self.armed.contains(watch)) {
            machine.set_watch(watch, true)?;
        }
        self.armed = wanted;
        machine.send("c")
    }

    fn wanted(&self, machine: &Machine) -> Vec<Watch> {
        let bench = &machine.bench;
        let panel_on_i2c = matches!(bench.wiring.bus, PanelBus::I2c { .. });
        let candidates = [
            (MAILBOX_READ, false, self.temperature.is_some() || self.throttled.is_some()),
            (GPLEV0, false, true),
            (BSC1_FIFO, false, true),
            (SPI0_CS, true, bench.wiring.adc_select.is_some()),
            (SPI0_FIFO, false, bench.adc_is_talking()),
            (BSC1_A, true, panel_on_i2c && !bench.panel.acknowledges()),
            (if panel_on_i2c { BSC1_FIFO } else { SPI0_FIFO }, true, self.exception_wanted),
            (PM_WDOG, true, true),
            (PM_RSTC, true, true),
        ];
        let watch =
            |(offset, write, _)| Watch { write, address: bench.model.peripheral_base() + offset };
        candidates.into_iter().filter(|&(.., wanted)| wanted).map(watch).collect()
    }

    /// Halts the running guest.
    pub fn halt(&mut self, machine: &mut Machine) -> Result<()> {
        machine.send_raw(b"\x03")?;
        let reply = machine.await_packet()?;
        self.serve_stop(machine, &reply)?;
        machine.select_core_0()
    }

    /// Deals with the access that the guest stopped at. It stays halted.
    pub fn serve_stop(&mut self, machine: &mut Machine, reply: &str) -> Result<()> {
        machine.catch_up()?;
        let Some(watch) = Watch::in_stop_reply(reply) else { return Ok(()) };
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
                self.amend_firmware_reply(machine, buffer)
            }
            (_, false) => {
                machine.step()?;
                machine.bench.answer().map_or(Ok(()), |value| write(machine, value.into()))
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
                self.watchdog_deadline = arms.then(|| Instant::now() + self.watchdog_period);
                let address = machine.register(PROGRAM_COUNTER)?;
                machine.set_register(PROGRAM_COUNTER, address + 4)
            }
            _ => machine.step(),
        }
    }

    fn amend_firmware_reply(&self, machine: &mut Machine, buffer: u64) -> Result<()> {
        let end = buffer + u64::from(machine.word(buffer)?);
        let mut tag = buffer + 8;
        while tag + 12 <= end {
            match (machine.word(tag)?, self.temperature, self.throttled) {
                (0, ..) => break,
                (TEMPERATURE_TAG, Some(Some(milli)), _) => {
                    machine.set_word(tag + 16, milli.cast_unsigned())?
                }
                (TEMPERATURE_TAG, Some(None), _) => machine.set_word(tag + 8, 0)?,
                (THROTTLED_TAG, _, Some(flags)) => {
                    machine.set_word(tag + 8, 1 << 31 | 4)?;
                    machine.set_word(tag + 12, flags)?;
                }
                _ => {}
            }
            tag += 12 + u64::from(machine.word(tag + 4)?).next_multiple_of(4);
        }
        Ok(())
    }

    /// Whether the guest is waiting for an interrupt.
    pub fn is_asleep(&mut self, machine: &mut Machine) -> Result<bool> {
        self.halt(machine)?;
        let address = machine.register(PROGRAM_COUNTER)?;
        let last = machine.word(address.wrapping_sub(4));
        let next = machine.word(address);
        self.resume(machine)?;
        Ok(matches!(last?, WFI | WFE) && next? != BRANCH_TO_SELF)
    }

    /// Resets the board if its watchdog has run out.
    pub fn check_watchdog(&mut self, machine: &mut Machine) -> Result<()> {
        if self.watchdog_deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.halt(machine)?;
            self.reset(machine)?;
            self.resume(machine)?;
        }
        Ok(())
    }

    fn reset(&mut self, machine: &mut Machine) -> Result<()> {
        self.watchdog_deadline = None;
        machine.reset_system()?;
        machine.bench.reset_pi();
        machine.bench.panel.excuse();
        Ok(())
    }

    /// Carries out a directive, with the guest halted.
    pub fn apply(&mut self, machine: &mut Machine, directive: &Directive) -> Result<()> {
        match *directive {
            Directive::Adc { channel, value } => {
                anyhow::ensure!(
                    machine.bench.wiring.adc_select.is_some(),
                    "no ADC is wired; add --set adc=gpio24"
                );
                machine.bench.adc.inputs[channel] = value;
            }
            Directive::Gpio { pin, level } => machine.bench.force(pin, level),
            Directive::I2c(Registers { address, ref values }) => {
                let chip = machine.bench.i2c_devices.get_mut(&address).with_context(|| {
                    format!("no chip is at {address:#04x}; add --i2c-device {address:#04x}")
                })?;
                values.iter().for_each(|(first, bytes)| chip.set(*first, bytes));
            }
            // These take time, so they are for whoever can wait.
            Directive::Key(_) | Directive::Wait(_) => {}
            Directive::Temperature(milli) => self.temperature = Some(milli),
            Directive::Throttled(flags) => self.throttled = Some(flags),
            Directive::Fault(Fault::Panel(fault)) => machine.bench.panel.inject(fault),
            Directive::Fault(Fault::Exception) => self.exception_wanted = true,
            Directive::Fault(Fault::PowerCycle) => self.reset(machine)?,
            Directive::Fault(Fault::Hang) => {
                let address = machine.register(PROGRAM_COUNTER)?;
                machine.set_word(address, BRANCH_TO_SELF)?;
            }
        }
        Ok(())
    }
}
