//! Reading from the device, and losing it.

use std::{
    pin::pin,
    task::{Context, Poll, Waker},
    thread,
    time::Duration,
};

use durer_render::{Output, RenderError, Renderer};

use crate::stage::*;

#[test]
fn a_read_that_does_not_block_gives_the_frame_at_which_it_began() {
    let paint = unlit(Color::RED);
    let mut stage = Stage::with_wall(paint.clone());
    let texture = stage.renderer.create_output([8, 8]).unwrap();
    stage.renderer.render(&mut stage.world, Output::new(&texture)).unwrap();
    let reading = stage.renderer.read_async(&texture);

    paint.edit(|paint| paint.color = Color::BLUE);
    stage.renderer.render(&mut stage.world, Output::new(&texture)).unwrap();
    assert_eq!(stage.renderer.read(&texture).unwrap().color(4, 4), Color::BLUE);
    assert_eq!(finish(reading).unwrap().color(4, 4), Color::RED);
}

/// Waits a while, since another test's thread may be the one that delivers the result.
fn finish<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    for _ in 0..1000 {
        if let Poll::Ready(result) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return result;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("it never finished")
}

#[test]
fn a_lost_device_is_an_error_of_its_own() {
    // Not the device that the other tests share.
    let mut renderer = Renderer::headless().unwrap();
    let texture = renderer.create_output([8, 8]).unwrap();
    renderer.gpu().device().destroy();
    let results = [
        renderer.wait(),
        renderer.render(&mut World::new(), Output::new(&texture)),
        renderer.read(&texture).map(drop),
    ];
    assert!(
        results.iter().all(|result| matches!(result, Err(RenderError::DeviceLost { .. }))),
        "{results:?}"
    );
}
