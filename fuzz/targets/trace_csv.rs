#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    dagc_fuzz::read_trace(bytes);
    dagc_fuzz::read_trace(&[b"node;start;end;release\n", bytes].concat());
});
