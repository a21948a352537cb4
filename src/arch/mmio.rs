//! Memory-mapped registers.

use core::marker::PhantomData;

use volatile_register::RW;

/// A 32-bit register whose value is a `T`: a `u32`, or a `bitfield` over one.
#[repr(transparent)]
pub struct Register<T = u32>(RW<u32>, PhantomData<T>);

// SAFETY: each access is a single volatile load or store, which the hardware does not tear.
unsafe impl<T> Sync for Register<T> {}

impl<T: From<u32> + Into<u32>> Register<T> {
    #[inline(always)]
    pub fn read(&self) -> T {
        #[cfg(bare_metal)]
        let value = self.0.read();
        #[cfg(not(bare_metal))]
        let value = super::cpu::read((&raw const self.0).cast());
        value.into()
    }

    #[inline(always)]
    pub fn write(&self, value: T) {
        // SAFETY: whoever called `block` vouched for the effects of writing this register.
        #[cfg(bare_metal)]
        unsafe {
            self.0.write(value.into());
        }
        #[cfg(not(bare_metal))]
        super::cpu::write((&raw const self.0).cast(), value.into());
    }
}

impl Register {
    /// Replaces the field of `width` bits at bit `shift`, and keeps the rest.
    pub fn write_field(&self, shift: u32, width: u32, value: u32) {
        self.write(self.read() & !(((1 << width) - 1) << shift) | value << shift);
    }
}

/// One peripheral's registers, with the barriers that must surround a visit to them.
pub struct Block<T: 'static>(&'static T);

impl<T> Block<T> {
    /// # Safety
    ///
    /// `T` must be a `repr(C)` struct of [`Register`]s that matches the hardware at `address`, and
    /// the caller must not use them to make the hardware write memory that Rust relies on.
    pub unsafe fn at(address: usize) -> Self {
        #[cfg(not(bare_metal))]
        let address = super::cpu::map(address, size_of::<T>());
        super::cpu::peripheral_barrier();
        // SAFETY: by the caller's promise; peripherals are mapped for as long as the kernel runs.
        Self(unsafe { &*(address as *const T) })
    }
}

impl<T> core::ops::Deref for Block<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}

impl<T> Drop for Block<T> {
    fn drop(&mut self) {
        super::cpu::peripheral_barrier();
    }
}

/// Declares the fields of a register, for use as a [`Register`]'s value.
macro_rules! fields {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident { $($fields:tt)* }) => {
        bitfield::bitfield! {
            $(#[$doc])*
            #[derive(Clone, Copy, Default)]
            $visibility struct $name(u32);
            $($fields)*
        }

        impl From<u32> for $name {
            fn from(bits: u32) -> Self {
                Self(bits)
            }
        }

        impl From<$name> for u32 {
            fn from(fields: $name) -> Self {
                fields.0
            }
        }
    };
}
pub(crate) use fields;
