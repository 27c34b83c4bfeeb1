use super::*;
use std::panic::{AssertUnwindSafe, catch_unwind};

fn panic_message<T>(read: impl FnOnce() -> T) -> String {
    *catch_unwind(AssertUnwindSafe(read)).err().expect("it should panic").downcast().unwrap()
}

#[test]
fn an_index_out_of_range_panics_and_is_named() {
    const ROW: &str = "row 2 is out of range for a view with 2 rows";
    const CHANNEL: &str = "channel 3 is out of range for a view with 3 channels";
    let rect = Rect::new(10, 20, 2, 2);
    let mut values = [0.0; 27];
    let cropped = View::new(Rect::new(10, 20, 3, 3), 3, &values).crop(rect);
    for view in [View::new(rect, 3, &values[..12]), cropped, View::constant(rect, &[0.0; 3])] {
        assert_eq!(panic_message(|| view.row(2)), ROW);
        assert_eq!(panic_message(|| view.rgb_row(2)), ROW);
        assert_eq!(panic_message(|| view.channel_row(3, 0)), CHANNEL);
        for (x, y) in [(10, 22), (10, 19), (12, 20), (9, 20), (i64::MIN, i64::MAX)] {
            let message = format!("pixel ({x}, {y}) is outside a view of columns 10..12 and rows 20..22");
            assert_eq!(panic_message(|| view.at(x, y)), message);
        }
    }
    let mut view = ViewMut::new(rect, &mut values[..12]);
    assert_eq!(panic_message(|| view.row(2).len()), ROW);
    assert_eq!(panic_message(|| view.rgb_row(2).len()), ROW);
    assert_eq!(panic_message(|| view.channel_row(1, 2).len()), ROW);
    assert_eq!(panic_message(|| view.channel_row(3, 0).len()), CHANNEL);
}
