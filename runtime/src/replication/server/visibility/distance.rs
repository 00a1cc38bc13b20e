//! Interest management by distance, on a spatial hash grid.
//!
//! A client that moved looks at the cells around it. An object that moved is checked against the
//! clients that stood still and watch its cell. Nothing else costs anything.

use super::grid::{Cell, CellRange, Grid, GridScale};
use super::sight::{NOWHERE, Sight};
use crate::replication::common::{IdMap, recycle, small_sort};
use crate::replication::server::connections::Peer;
use crate::replication::server::world::{DefaultSource, Directory, Location, ServerObjects};
use crate::{NetId, Vec3};
use alloc::vec::Vec;

/// An object that has a position.
#[derive(Clone, Copy, Debug)]
struct LocatedObject {
    position: Vec3,
    id: NetId,
    cell: Cell,
    place_in_cell: u32,
}

#[derive(Debug)]
struct Viewer {
    sight: Sight,
    /// The objects that it is near.
    near: Vec<u32>,
    /// Its sight is not what `near` was worked out for.
    has_moved: bool,
    has_lost_some: bool,
    /// Where it is listed while it stands still.
    listing: Option<ViewerListing>,
}

#[derive(Clone, Copy, Debug)]
enum ViewerListing {
    Cells(CellRange),
    Everywhere,
}

#[derive(Debug, Default)]
pub struct Distance {
    objects: Vec<LocatedObject>,
    free: Vec<u32>,
    by_id: IdMap<u32>,
    /// By peer.
    viewers: Vec<Option<Viewer>>,
    scale: GridScale,
    has_new_sights: bool,
    object_grid: Grid,
    /// The viewers that stand still.
    viewer_grid: Grid,
    wide_viewers: Vec<u32>,
    /// The objects that moved since the last tick, each with where it was.
    moved: Vec<(u32, Vec3)>,
    gone: Vec<u32>,
    /// Scratch buffers.
    locations: Vec<Location>,
    is_near: Vec<bool>,
}

fn set_near(directory: &mut Directory, id: NetId, viewer: u32, is_near: bool) -> bool {
    directory.find_any(id).is_some_and(|place| {
        directory.update_sources(place, Peer(viewer), |sources| sources.is_near = is_near)
    })
}

#[inline]
fn is_finite(position: Vec3) -> bool {
    <[f32; 3]>::from(position).iter().all(|along| along.is_finite())
}

impl Distance {
    pub fn sight(&self, peer: Peer) -> Option<Sight> {
        Some(self.viewers.get(peer.index())?.as_ref()?.sight)
    }

    /// The square of the object's distance from the client, in radii of its sight.
    pub fn remoteness(&self, peer: Peer, id: NetId) -> Option<f32> {
        let sight = self.sight(peer)?;
        let object = self.by_id.get(id)?;
        let squared = (self.objects[object as usize].position - sight.center).length_squared();
        Some(squared / (sight.radius * sight.radius))
    }

    pub fn set_sight(&mut self, peer: Peer, mut sight: Option<Sight>, directory: &mut Directory) {
        // The center may come from a position that a client wrote.
        if let (Some(new), Some(old)) = (&mut sight, self.sight(peer))
            && new.eye == NetId::NONE
            && !is_finite(new.center)
        {
            new.center = old.center;
        }
        if self.sight(peer) == sight {
            return;
        }
        self.has_new_sights |= self.sight(peer).map(Sight::reach) != sight.map(Sight::reach);
        self.unlist(peer.0);
        self.viewers.resize_with(self.viewers.len().max(peer.index() + 1), || None);
        let near = self.viewers[peer.index()].take().map(|old| old.near).unwrap_or_default();
        match sight {
            Some(sight) => {
                self.viewers[peer.index()] = Some(Viewer {
                    sight,
                    near,
                    has_moved: true,
                    has_lost_some: false,
                    listing: None,
                })
            }
            None => {
                for object in near {
                    _ = set_near(directory, self.objects[object as usize].id, peer.0, false);
                }
            }
        }
    }

    /// Its number is free again once no viewer lists it.
    pub fn forget_object(&mut self, id: NetId) {
        if let Some(number) = self.by_id.remove(id) {
            self.take_from_cell(number);
            let object = &mut self.objects[number as usize];
            self.moved.push((number, object.position));
            object.id = NetId::NONE;
            object.position = NOWHERE;
            self.gone.push(number);
        }
    }

    pub fn update(&mut self, objects: &dyn ServerObjects, directory: &mut Directory) {
        if core::mem::take(&mut self.has_new_sights) {
            self.choose_scale();
        }
        let mut locations = core::mem::take(&mut self.locations);
        objects.locate(&mut locations);
        for &location in locations.iter() {
            self.move_object(location, directory);
        }
        recycle(&mut locations);
        self.locations = locations;

        let viewers = 0..self.viewers.len() as u32;
        let still = viewers.clone().filter(|&number| self.follow_eye(number)).count();
        if still > 0 {
            self.show_moved_objects(directory);
        }
        self.is_near.resize(self.objects.len(), false);
        for number in viewers {
            self.look_around(number, directory);
        }
        recycle(&mut self.moved);
        self.free.append(&mut self.gone);
        if self.free.len() > 1024 + 3 * self.by_id.len() {
            self.drop_free_objects();
        }
    }

    /// Cells suit the median sight. A few far ones must not make them coarse for all.
    fn choose_scale(&mut self) {
        let mut reaches: Vec<_> =
            self.viewers.iter().flatten().map(|viewer| viewer.sight.reach()).collect();
        small_sort(&mut reaches, f32::lt);
        let Some(scale) = reaches.get(reaches.len() / 2).map(|&reach| GridScale::new(reach)) else {
            return;
        };
        if core::mem::replace(&mut self.scale, scale) != scale {
            for number in 0..self.viewers.len() as u32 {
                self.unlist(number);
            }
            self.fill_cells();
        }
    }

    fn fill_cells(&mut self) {
        self.object_grid = Grid::default();
        let numbered = self.objects.iter_mut().zip(0..);
        for (object, number) in numbered.filter(|(object, _)| object.id != NetId::NONE) {
            object.cell = self.scale.cell(object.position);
            object.place_in_cell = self.object_grid.add(object.cell, number);
        }
    }

    #[cold]
    fn drop_free_objects(&mut self) {
        let live = self.objects.iter().filter(|object| object.id != NetId::NONE);
        let objects: Vec<_> = live.copied().collect();
        for (object, number) in objects.iter().zip(0..) {
            self.by_id.insert(object.id, number);
        }
        for near in self.viewers.iter_mut().flatten().map(|viewer| &mut viewer.near) {
            let ids = near.iter().map(|&old| self.objects[old as usize].id);
            *near = ids.filter_map(|id| self.by_id.get(id)).collect();
        }
        self.objects = objects;
        (self.free, self.gone, self.is_near) = Default::default();
        self.fill_cells();
    }

    #[inline]
    fn move_object(
        &mut self,
        Location { id, place, position }: Location,
        directory: &mut Directory,
    ) {
        let id = if id == NetId::NONE { directory[place].id } else { id };
        let cell = self.scale.cell(position);
        let Some(number) = self.by_id.get(id) else {
            directory.use_sources(place, DefaultSource::Distance);
            return self.add_object(id, if is_finite(position) { position } else { NOWHERE });
        };
        let object = &mut self.objects[number as usize];
        // An owner that lost sight of its object over one NaN could never write a good position.
        if object.position == position || !is_finite(position) {
            return;
        }
        self.moved.push((number, core::mem::replace(&mut object.position, position)));
        if object.cell != cell {
            self.take_from_cell(number);
            let object = &mut self.objects[number as usize];
            (object.cell, object.place_in_cell) = (cell, self.object_grid.add(cell, number));
        }
    }

    fn add_object(&mut self, id: NetId, position: Vec3) {
        let cell = self.scale.cell(position);
        let number = self.free.pop().unwrap_or(self.objects.len() as u32);
        let object =
            LocatedObject { position, id, cell, place_in_cell: self.object_grid.add(cell, number) };
        match self.objects.get_mut(number as usize) {
            Some(reused) => *reused = object,
            None => self.objects.push(object),
        }
        self.by_id.insert(id, number);
        self.moved.push((number, NOWHERE));
    }

    fn take_from_cell(&mut self, number: u32) {
        let LocatedObject { cell, place_in_cell, .. } = self.objects[number as usize];
        if let Some(moved) = self.object_grid.remove(cell, place_in_cell as usize) {
            self.objects[moved as usize].place_in_cell = place_in_cell;
        }
    }

    /// Returns whether the viewer stands still. If so, it is listed in the cells that it sees.
    fn follow_eye(&mut self, number: u32) -> bool {
        let Some(viewer) = &mut self.viewers[number as usize] else { return false };
        if let Some(eye) = self.by_id.get(viewer.sight.eye) {
            let position = self.objects[eye as usize].position;
            viewer.has_moved |= core::mem::replace(&mut viewer.sight.center, position) != position;
        }
        if viewer.has_moved {
            self.unlist(number);
            return false;
        }
        if viewer.listing.is_none() {
            let cover = self.scale.cover(viewer.sight.center, viewer.sight.reach());
            match cover {
                Some(cover) => {
                    for cell in cover.cells() {
                        self.viewer_grid.add(cell, number);
                    }
                }
                None => self.wide_viewers.push(number),
            }
            viewer.listing = Some(cover.map_or(ViewerListing::Everywhere, ViewerListing::Cells));
        }
        true
    }

    fn unlist(&mut self, number: u32) {
        match self
            .viewers
            .get_mut(number as usize)
            .and_then(|viewer| viewer.as_mut()?.listing.take())
        {
            Some(ViewerListing::Cells(cover)) => {
                for cell in cover.cells() {
                    let place =
                        self.viewer_grid.get(cell).iter().position(|&listed| listed == number);
                    place.and_then(|place| self.viewer_grid.remove(cell, place));
                }
            }
            Some(ViewerListing::Everywhere) => self.wide_viewers.retain(|&listed| listed != number),
            None => {}
        }
    }

    fn show_moved_objects(&mut self, directory: &mut Directory) {
        for &(number, from) in &self.moved {
            let LocatedObject { position: to, id, cell, .. } = self.objects[number as usize];
            let old_cell = self.scale.cell(from);
            let of_old_cell = if old_cell == cell { &[] } else { self.viewer_grid.get(old_cell) };
            let watching = [self.viewer_grid.get(cell), of_old_cell, &self.wide_viewers];
            for &peer in watching.into_iter().flatten() {
                let Some(viewer) = &mut self.viewers[peer as usize] else { continue };
                let sight = viewer.sight;
                if sight.gains(to) && !sight.gains(from) && set_near(directory, id, peer, true) {
                    viewer.near.push(number);
                } else if !sight.keeps(to) && sight.keeps(from) {
                    viewer.has_lost_some |=
                        set_near(directory, id, peer, false) || id == NetId::NONE;
                }
            }
        }
    }

    fn look_around(&mut self, peer: u32, directory: &mut Directory) {
        let Self { viewers, objects, is_near, .. } = self;
        let Some(viewer) = &mut viewers[peer as usize] else { return };
        let Viewer { sight, near, has_moved, has_lost_some, .. } = viewer;
        let sight = *sight;
        let has_moved = core::mem::take(has_moved);
        if core::mem::take(has_lost_some) || has_moved {
            near.retain(|&number| {
                let LocatedObject { position, id, .. } = objects[number as usize];
                let is_kept = sight.keeps(position) || id == sight.eye && id != NetId::NONE;
                if has_moved && !is_kept {
                    set_near(directory, id, peer, false);
                }
                is_kept
            });
        }
        if !has_moved {
            return;
        }
        // An eye that has never had a finite position is at no distance from itself.
        if !is_finite(sight.center)
            && let Some(eye) = self.by_id.get(sight.eye)
            && set_near(directory, sight.eye, peer, true)
        {
            near.push(eye);
        }
        for &number in near.iter() {
            is_near[number as usize] = true;
        }
        let look_at = |number: u32| {
            let object = &objects[number as usize];
            if sight.gains(object.position) & !is_near[number as usize]
                && set_near(directory, object.id, peer, true)
            {
                near.push(number);
            }
        };
        match self.scale.cover(sight.center, sight.reach()) {
            Some(cover) => {
                cover.cells().flat_map(|cell| self.object_grid.get(cell)).copied().for_each(look_at)
            }
            None => (0..objects.len() as u32).for_each(look_at),
        }
        for &number in near.iter() {
            is_near[number as usize] = false;
        }
    }
}
