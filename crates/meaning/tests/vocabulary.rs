//! Names, attributes and comments decide what the variables are, or the data are refused.

use favest::analysis::Output;
use favest_io::Result;
use favest_meaning::array::{Array, Attributes, Dimension};
use favest_meaning::{Bearing, Dataset, Directions, Hints, Input, Need, NoteKind, Reader};

/// Attributes written as `key=value|key=value`.
fn attributes(text: &str) -> Attributes {
    text.split('|')
        .filter_map(|entry| entry.split_once('='))
        .map(|(k, v)| (k.into(), v.into()))
        .collect()
}

#[derive(Clone, Copy)]
enum Points {
    List,
    Straight,
    /// Rows that run 30° to the north of east, around the point where the equator meets Greenwich.
    Turned,
}

/// Variables written as `name|key=value`, of which the first is 2 everywhere and the others are 90.
fn input(points: Points, variables: &[&str], global: &str, hints: Hints) -> Input {
    let axes = match points {
        Points::List => vec![Dimension::new("station", 9)],
        _ => vec![Dimension::new("j", 3), Dimension::new("i", 3)],
    };
    let (sin, cos) =
        if matches!(points, Points::Straight) { 0.0 } else { 30f64.to_radians() }.sin_cos();
    let position = |name, of_x: f64, of_y: f64| {
        let at = |k: i32| 0.1 * (of_x * f64::from(k % 3 - 1) + of_y * f64::from(k / 3 - 1));
        Array::in_memory(name, axes.clone(), (0..9).map(at).collect())
    };
    let mut arrays = vec![position("lat", sin, cos), position("lon", cos, -sin)];
    for (k, text) in variables.iter().enumerate() {
        let values = vec![if k == 0 { 2.0 } else { 90.0 }; 9];
        let mut array = Array::in_memory(text.split('|').next().unwrap(), axes.clone(), values);
        array.attributes = attributes(text);
        arrays.push(array);
    }
    Input::new(vec![Dataset::new("data".into(), true, arrays, attributes(global))], 1 << 30, hints)
        .unwrap()
}

fn listed(variables: &[&str]) -> Input {
    input(Points::List, variables, "", Hints::default())
}

fn names(variables: &[&str]) -> Vec<String> {
    variables.iter().map(|text| text.split('|').next().unwrap().into()).collect()
}

fn chosen(reader: &Reader) -> String {
    reader.quantities().into_iter().map(|found| found.name).collect::<Vec<_>>().join(",")
}

#[track_caller]
fn assert_east(reader: Result<Reader>, want: f64, case: &str) {
    let east = reader.expect(case).read(0).unwrap()[0].re[4];
    assert!((east - want).abs() < 1e-3, "{case}: {east}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, part: &str) {
    let message = result.err().expect(part).to_string();
    assert!(message.contains(part), "{message}");
}

/// A speed of 2 and a direction of 90°, which give 2 to the east if the flow goes there.
fn polar(direction: &str, global: &str, given: Option<Bearing>) -> Result<Reader> {
    let hints = Hints { direction: given, ..Hints::default() };
    input(Points::List, &["speed", direction], global, hints).read(Need::Vector, &[])
}

#[test]
fn comments_tell_which_way_a_direction_is_meant() {
    // For a wind and for a current.
    let (to, from, usual) = ([2.0, 2.0], [-2.0, -2.0], [-2.0, 2.0]);
    for (comment, want) in [
        ("All directions in oceanographic convention (0 deg. flowing North)", to),
        ("Directions are those of oceanography", to),
        ("Directions do not follow the meteorological convention", to),
        ("Direction is given in degrees. Zero means blowing towards the north.", to),
        ("The direction toward which it moves", to),
        ("Wind and current directions are meteorological", from),
        ("Directions tell where the flow comes from", from),
        ("Wind directions are meteorological and current directions are oceanographic", usual),
        (
            "Directions: meteorological convention for winds, oceanographic convention for currents",
            usual,
        ),
        ("Wave directions follow the oceanographic convention", usual),
        ("Speed and direction from an oceanographic buoy of the Bureau of Meteorology", usual),
        (
            "Meteorological and oceanographic data. Directions come from a vane, from 0 to 360",
            usual,
        ),
    ] {
        for (name, want) in ["wind_dir", "current_direction"].into_iter().zip(want) {
            let entry = format!("comment={comment}");
            assert_east(polar(name, &entry, None), want, comment);
            assert_east(polar(&format!("{name}|{entry}"), "", None), want, comment);
        }
    }
    for (direction, want) in [
        ("wd|long_name=Wind direction (0 to 360)", -2.0),
        ("wd|long_name=wind direction relative to geographic north", -2.0),
        ("wd|long_name=current direction, clockwise from the north", 2.0),
        ("wd|long_name=direction that the wind blows to, from true north", 2.0),
        ("wd|long_name=wind direction (oceanographic)", 2.0),
        ("wd|convention=to", 2.0),
        ("wd|standard_name=wind_to_direction|long_name=direction from a buoy", 2.0),
    ] {
        assert_east(polar(direction, "", None), want, direction);
    }
    assert_refused(polar("wd|long_name=counterclockwise from east", "", None), "clockwise");
}

#[test]
fn the_user_settles_statements_that_disagree() {
    let (from, to) =
        ("wd|standard_name=wind_from_direction", "comment=Directions are oceanographic");
    assert_refused(polar(from, to, None), "`direction=to`");
    assert_refused(
        polar(&format!("{from}|long_name=wind to direction"), "", None),
        "`direction=to`",
    );
    assert_east(polar(from, to, Some(Bearing::To)), 2.0, "to");
    assert_east(polar("wd", to, Some(Bearing::From)), -2.0, "from");
}

#[test]
fn an_angle_is_no_component() {
    let read = |pair: &[&str], direction| {
        let hints = Hints { direction, ..Hints::default() };
        input(Points::List, pair, "", hints).read(Need::Vector, &names(pair))
    };
    for angle in ["azimuth", "az", "heading|units=degree", "beam_angle"] {
        assert_refused(read(&["vel", angle], None), "`direction=to`");
        assert_east(read(&["vel", angle], Some(Bearing::To)), 2.0, angle);
        assert_refused(read(&["los_velocity", angle], Some(Bearing::To)), "line of sight");
    }
    assert_east(read(&["v_zonal|units=m/s", "v_azimuth|units=m/s"], None), 2.0, "speeds");
    assert_refused(read(&["u", "v"], Some(Bearing::To)), "read as components");
}

#[test]
fn both_halves_of_a_pair_are_found() {
    let (sd, svo) = ("sd|long_name=divergence|units=1/s", "svo|long_name=vorticity|units=1/s");
    let absolute = "absolute|long_name=absolute vorticity of fluid|units=1/s";
    let relative = "relative|long_name=relative vorticity of fluid|units=1/s";
    for (variables, want) in [
        (&[sd, svo][..], "svo,sd"),
        (&["sd|units=1 / second", "svo|units=s-1"], "svo,sd"),
        (&["sd|long_name=Snow depth|units=m", "vo|units=s-1", "d|units=s-1"], "vo,d"),
        (&["sd|units=m", "vo|units=s-1"], "vo"),
        (&[absolute, relative, "divergence|units=1/s"], "relative,divergence"),
        (&[absolute, "divergence|units=1/s"], "divergence"),
        (&["vp|units=m2/s", "a|long_name=Stream function|units=m^2/s"], "a,vp"),
    ] {
        assert_eq!(chosen(&listed(variables).wind_scalars(&[]).unwrap().0), want);
    }
    for other in ["xi|units=s-1", "rel_vort_850", "z|long_name=vorticity at the top|units=s-1"] {
        assert_refused(listed(&["div|units=s-1", other]).wind_scalars(&[]), "may be the");
    }
}

#[test]
fn descriptions_count_before_the_order() {
    let kinds = |pair: &[&str]| listed(pair).wind_scalars(&names(pair)).map(|found| found.1);
    for pair in [
        ["sd", "svo"],
        ["a|long_name=Divergence", "b|long_name=Vorticity (relative)"],
        ["div850|units=s-1", "b|units=s-1"],
    ] {
        assert_eq!(kinds(&pair).unwrap(), [Output::Divergence, Output::Vorticity]);
    }
    assert_refused(kinds(&["vo|long_name=divergence", "d"]), "neither names nor units");
    let pair = ["a|units=s-1", "b|units=s-1"];
    let (reader, _) = listed(&pair).wind_scalars(&names(&pair)).unwrap();
    assert!(reader.notes().iter().any(|note| note.kind == NoteKind::Assumption));
    let flux = ["a|standard_name=divergence_of_sea_ice_velocity"];
    assert_refused(
        listed(&flux).wind_scalars_of_kinds(&names(&flux), &[Output::Vorticity]),
        "standard name",
    );
}

#[test]
fn a_modifier_makes_another_quantity() {
    for modifier in [" standard_error", "  status_flag", "_standard_error"] {
        let named = |name, side, modifier| {
            format!("{name}|standard_name={side}ward_sea_water_velocity{modifier}")
        };
        let all = [
            named("es", "east", modifier),
            named("ns", "north", modifier),
            named("et", "east", ""),
            named("nt", "north", ""),
        ];
        let all = all.each_ref().map(String::as_str);
        assert_eq!(chosen(&listed(&all).field().unwrap()), "et,nt");
        assert_eq!(chosen(&listed(&all[..3]).scalar().unwrap()), "et");
        assert!(listed(&all[..2]).field().is_err());
    }
}

fn passed(points: Points, pair: [&str; 2], components: Option<Directions>) -> Result<Reader> {
    let hints = Hints { passed_as_arguments: true, components, ..Hints::default() };
    input(points, &pair, "", hints).read(Need::Vector, &names(&pair))
}

#[test]
fn one_standard_name_can_contradict_its_place() {
    for pair in [
        ["u|standard_name=northward_wind", "v"],
        ["u|standard_name=westward_wind", "v"],
        ["u", "v|standard_name=eastward_wind"],
        ["u", "v|standard_name=x_wind"],
    ] {
        assert_refused(passed(Points::List, pair, None), "has the standard name");
    }
}

#[test]
fn arguments_are_rotated_only_on_evidence() {
    let rotated = 2.0 * 0.75f64.sqrt() - 90.0 * 0.5;
    let flagged = ["u|GRIB_uvRelativeToGrid=1", "v|GRIB_uvRelativeToGrid=1"];
    let whole = ["u|GRIB_uvRelativeToGrid=1|long_name=U", "v|GRIB_uvRelativeToGrid=1|long_name=V"];
    assert_east(passed(Points::Turned, whole, None), rotated, "whole");
    assert_east(passed(Points::Turned, ["u", "v|standard_name=y_wind"], None), rotated, "v alone");
    assert_refused(passed(Points::Turned, flagged, None), "rotated already");
    assert_refused(
        passed(Points::Turned, ["u|MemoryOrder=XY", "v|MemoryOrder=XY"], None),
        "rotated already",
    );
    assert_east(passed(Points::Turned, flagged, Some(Directions::EastNorth)), 2.0, "told");
    assert_east(
        input(Points::Turned, &flagged, "", Hints::default()).read(Need::Vector, &[]),
        rotated,
        "file",
    );
    assert_east(passed(Points::Straight, flagged, None), 2.0, "straight");
    assert_refused(passed(Points::List, whole, None), "along the grid");
    assert_refused(
        passed(Points::Turned, ["u|long_name=eastward", "v|long_name=along j-axis"], None),
        "`components=grid`",
    );

    let bare = passed(Points::Turned, ["u", "v"], None);
    assert!(bare.as_ref().unwrap().notes().iter().any(|note| note.kind == NoteKind::Assumption));
    assert_east(bare, 2.0, "bare");
    assert_refused(passed(Points::Turned, ["u|units=m/s", "v"], None), "`components=grid`");
    assert_refused(
        passed(Points::Straight, ["u", "v"], Some(Directions::MirroredGrid)),
        "points south",
    );
}

#[test]
fn vectors_in_a_frame_that_is_not_described_are_refused() {
    let read = |back: u8, components| {
        let global = format!("FESOM_force_rotation=-1|FESOM_autorotate_back_to_geo={back}");
        let hints = Hints { components, ..Hints::default() };
        input(Points::List, &["u", "v"], &global, hints).read(Need::Vector, &[])
    };
    assert!(read(0, None).is_err_and(|error| error.to_string().contains("rotated frame")));
    assert_east(read(0, Some(Directions::EastNorth)), 2.0, "rotated by the user");
    assert_east(read(1, None), 2.0, "rotated by the model");
}

#[test]
fn holes_are_land_only_in_a_flow_of_sea_water() {
    let is_land = |pair: [&str; 2], need| {
        let count = if matches!(need, Need::Scalar) { 1 } else { 2 };
        let reader = listed(&pair).read(need, &names(&pair[..count])).expect(pair[0]);
        reader.usual_missing() == Some(favest::analysis::Missing::Land)
    };
    for (name, want) in [
        ("@ward_sea_water_velocity", true),
        ("surface_geostrophic_@ward_sea_water_velocity_assuming_sea_level_for_geoid", true),
        ("@ward_ocean_heat_transport", true),
        ("@ward_wind", false),
        ("geostrophic_@ward_wind", false),
        ("@ward_sea_ice_velocity", false),
        ("surface_downward_@ward_stress", false),
        ("@ward_atmosphere_water_transport_across_unit_distance", false),
    ] {
        let [u, v] = [("uo", "east"), ("vo", "north")]
            .map(|(own, side)| format!("{own}|standard_name={}", name.replace('@', side)));
        assert_eq!(is_land([&u, &v], Need::Vector), want, "{name}");
    }
    for (pair, want) in [
        (["water_u", "water_v"], true),
        (["UOGRD_surface", "VOGRD_surface"], true),
        (["u|long_name=Ocean Surface Zonal Currents", "v"], true),
        (["u|long_name=Zonal wind over the ocean, current month", "v"], false),
        (["u", "v"], false),
        (["uvel", "vvel"], false),
        (["sea_water_speed", "sea_water_velocity_to_direction"], true),
    ] {
        assert_eq!(is_land(pair, Need::Vector), want, "{pair:?}");
    }
    assert!(!is_land(["uo", "vo"], Need::Scalar));
}

#[test]
fn a_speed_takes_only_the_direction_of_the_same_thing() {
    let pair = |speed: &str, direction: &str| {
        [format!("speed|standard_name={speed}"), format!("dir|standard_name={direction}")]
    };
    for [speed, direction] in [
        pair("wind_speed", "sea_surface_wind_wave_from_direction"),
        pair("wind_speed", "sea_water_velocity_to_direction"),
        pair("sea_water_speed", "wind_from_direction"),
        pair("platform_speed_wrt_ground", "wind_from_direction"),
    ] {
        let input = listed(&[&speed, &direction]);
        assert!(input.read(Need::Vector, &[]).is_err(), "{speed} {direction}");
        assert_refused(input.read(Need::Vector, &names(&["speed", "dir"])), "standard names");
    }
    for ([speed, direction], east) in [
        (pair("wind_speed_of_gust", "wind_from_direction"), -2.0),
        (pair("sea_water_speed", "direction_of_sea_water_velocity"), 2.0),
    ] {
        assert_east(listed(&[&speed, &direction]).read(Need::Vector, &[]), east, &speed);
    }
}

#[test]
fn what_is_computed_from_a_flow_is_not_taken_for_it() {
    let both = |names: [&str; 2], described: &str| {
        [(names[0], "east"), (names[1], "north")]
            .map(|(name, side)| format!("{name}|{}", described.replace('@', side)))
    };
    let [uo, vo] = both(["uo", "vo"], "standard_name=@ward_sea_water_velocity");
    let [us, vs] =
        both(["us", "vs"], "standard_name=product_of_@ward_sea_water_velocity_and_salinity");
    assert_eq!(chosen(&listed(&[&us, &vs, &uo, &vo]).read(Need::Vector, &[]).unwrap()), "uo,vo");

    let [u, v] = both(["ua", "va"], "cell_methods=time: mean (of what has no variance at all)");
    let [a, b] = both(["a", "b"], "standard_name=@ward_wind|cell_methods=time: variance");
    assert_eq!(chosen(&listed(&[&a, &b, &u, &v]).read(Need::Vector, &[]).unwrap()), "ua,va");
    assert_refused(listed(&[&u, &b]).read(Need::Vector, &[]), "but no v");

    for (described, is_labelled) in [
        ("standard_name=@ward_wind", true),
        ("standard_name=product_of_@ward_wind_and_specific_humidity", false),
        ("standard_name=tendency_of_@ward_wind", false),
        ("standard_name=@ward_air_velocity_relative_to_sea_water", false),
    ] {
        let [u, v] = both(["u", "v"], described);
        let field = listed(&[&u, &v]).read(Need::Vector, &[]).unwrap();
        let vorticity =
            favest_meaning::results::helmholtz(&field, &[Output::Vorticity]).0.remove(0);
        assert_eq!(vorticity.others.len(), usize::from(is_labelled), "{described}");
    }
    let sideways = listed(&["vorticity|standard_name=atmosphere_x_relative_vorticity"]);
    assert_refused(sideways.wind_scalars(&names(&["vorticity"])), "horizontal");
}

/// The standard errors at the middle point, and their correlation.
fn errors_of(input: &Input, named: &[&str]) -> Result<([f64; 2], Option<f64>)> {
    let (field, mut options) = (input.read(Need::Vector, &[])?, Default::default());
    input.standard_errors(&field, &names(named)).unwrap().read(&mut options)?;
    Ok((options.standard_errors.unwrap()[4], options.correlations.map(|all| all[4])))
}

#[test]
fn standard_errors_are_in_the_units_of_their_field() {
    let read = |variables: [&str; 4]| errors_of(&listed(&variables), &["a", "b"]);
    let doubled = read(["u", "v", "a|standard_error_multiplier=2", "b"]);
    assert_eq!(doubled.unwrap().0, [45.0, 90.0]);
    assert_eq!(read(["u", "v", "a|units=cm/s", "b"]).unwrap().0, [90.0; 2]);
    assert_refused(read(["u", "v", "a|standard_error_multiplier=0", "b"]), "positive");
    assert_refused(read(["u|units=m/s", "v", "a", "b|units=cm/s"]), "cm/s");
    assert_refused(read(["u", "v", "a|units=m/s", "b|units=cm/s"]), "cm/s");
    assert_refused(read(["u", "v", "a|units=%", "b|units=%"]), "%");
    let polar = listed(&["speed", "direction", "speed_error", "direction_error"]);
    assert_refused(errors_of(&polar, &["speed_error", "direction_error"]), "error of a direction");
}

#[test]
fn standard_errors_along_a_grid_turn_with_the_field() {
    let input = input(Points::Turned, &["a", "b", "x_wind", "y_wind"], "", Hints::default());
    let ([east, north], correlation) = errors_of(&input, &["a", "b"]).unwrap();
    let ((sin, cos), (x, y)) = (30f64.to_radians().sin_cos(), (2.0_f64, 90.0_f64));
    let covariance = east * north * correlation.unwrap();
    let expected =
        [(x * cos).hypot(y * sin), (x * sin).hypot(y * cos), (x * x - y * y) * sin * cos];
    for (found, expected) in [east, north, covariance].into_iter().zip(expected) {
        assert!((found / expected - 1.0).abs() < 1e-4, "{found} ≠ {expected}");
    }
}

#[test]
fn a_line_of_sight_runs_as_its_names_and_units_say() {
    let along = |speed: &str, azimuth: &str| {
        let hints = Hints { along: Some(["s".into(), "a".into()]), ..Hints::default() };
        let variables = [format!("s|{speed}"), format!("a|{azimuth}")];
        input(Points::List, &[&variables[0], &variables[1]], "", hints).read(Need::Vector, &[])
    };
    let [away, inward, to_radar] = [
        "standard_name=radial_velocity_of_scatterers_away_from_instrument",
        "standard_name=radial_velocity_of_scatterers_toward_instrument",
        "standard_name=direction_of_radial_vector_toward_instrument",
    ];
    for (speed, azimuth, east) in
        [(away, "", 2.0), (inward, "", -2.0), (away, to_radar, -2.0), (inward, to_radar, 2.0)]
    {
        assert_east(along(speed, azimuth), east, &format!("{speed} {azimuth}"));
    }
    for units in ["degrees counterclockwise", "deg CCW", "degrees from east"] {
        assert_refused(along("", &format!("units={units}")), "clockwise from north");
    }
}
