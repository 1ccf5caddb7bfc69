//! Variables are chosen by what they mean.

mod common;

use common::{LIMIT, assert_refused, with_file};
use favest_io::Result;
use favest_meaning::{Input, Reader};

/// Opens a table of one point whose columns hold 1, 2, 3 and so on.
fn open<T>(header: &str, take: impl Fn(&Input) -> Result<T>) -> Result<T> {
    let values: String = (1..=header.split(',').count()).map(|k| format!(",{k}")).collect();
    let text = format!("lat,lon,{header}\n10,20{values}\n");
    with_file("a.csv", text, |path| take(&favest_files::open(&[path], LIMIT)?))
}

fn names(reader: Reader) -> String {
    reader.quantities().into_iter().map(|quantity| quantity.name).collect::<Vec<_>>().join(",")
}

#[test]
fn the_wind_is_found_among_other_variables() {
    for (header, wind) in [
        ("ux,uy,uz,u,v", "u,v"),
        ("tx (N m-2),ty (N m-2),tz (N m-2),ua,va", "ua,va"),
        ("u,v,u10,v10", "u,v"),
        ("u10,v100,v10", "u10,v10"),
        ("vo (s**-1),u850,v850", "u850,v850"),
        ("uReconstructZonal,uReconstructMeridional", "uReconstructZonal,uReconstructMeridional"),
        ("UGRD_10maboveground,VGRD_10maboveground", "UGRD_10maboveground,VGRD_10maboveground"),
        ("vozocrtx,vomecrty", "vozocrtx,vomecrty"),
        ("U50M,V50M,speed,direction", "U50M,V50M"),
        ("uwnd,v", "uwnd,v"),
        ("U_GRD_6_ISBL,V_GRD_6_ISBL", "U_GRD_6_ISBL,V_GRD_6_ISBL"),
        ("YY,MM,DD,WDIR,WSPD", "u,v"),
    ] {
        assert_eq!(names(open(header, Input::field).unwrap()), wind, "{header}");
    }
}

#[test]
fn what_is_no_wind_is_refused() {
    assert_refused(open("u10,v100", Input::field), &["heights", "10 and 100"]);
    assert_refused(open("uas,va", Input::field), &["not one wind"]);
    assert_refused(open("u,vo", Input::field), &["not one wind"]);
    assert_refused(open("ux (s-1),uy (s-1),uz (s-1)", Input::field), &["not a velocity"]);
    assert_refused(open("ua,va,uo,vo", Input::field), &["\"ua\", \"uo\"", "`variables=ua,va"]);
    assert_refused(open("u10,v100", |input| input.vector(&["u10", "v100"])), &["heights"]);
    assert_refused(open("vo,d", |input| input.vector(&["vo", "d"])), &["favest wind"]);
    assert_eq!(names(open("u1,u2", |input| input.vector(&["u1", "u2"])).unwrap()), "u1,u2");
}

#[test]
fn scalars_are_found() {
    let wind_scalars = |header| open(header, |input| Ok(input.wind_scalars(&[])?.0));
    assert_eq!(names(wind_scalars("d,t,vo").unwrap()), "vo,d");
    assert_eq!(names(wind_scalars("chi,psi").unwrap()), "psi,chi");
    assert_refused(wind_scalars("uo,vo"), &["no vorticity"]);
    assert_refused(wind_scalars("zeta (m),d (m)"), &["no vorticity"]);
    let named = |input: &Input| input.wind_scalars(&["absv".into(), "d".into()]);
    assert_refused(open("absv (s-1),d (s-1)", named), &["absolute", "relative"]);
    assert_eq!(names(open("weight,t2m", Input::scalar).unwrap()), "t2m");
    assert_refused(open("t2m,sp", Input::scalar), &["\"t2m\", \"sp\""]);
}

#[test]
fn speed_and_direction_become_east_and_north() {
    for (header, quarter, sign) in [
        ("wind_speed,wind_direction", 90.0, -1.0),
        ("WSPD,WDIR (rad)", std::f64::consts::FRAC_PI_2, -1.0),
        ("speed,wind_to_direction", 90.0, 1.0),
        ("current_speed,current_direction", 90.0, 1.0),
    ] {
        let text = format!("lat,lon,{header}\n0,0,2,{quarter}\n0,10,3,0\n0,20,0,\n0,30,4,990\n");
        let mut reader =
            with_file("a.csv", text, |path| favest_files::open(&[path], LIMIT)?.field()).unwrap();
        assert!(reader.notes()[0].contains("clockwise from north"));
        let wind = reader.read(0).unwrap();
        for (site, want) in [[2.0, 0.0], [0.0, 3.0], [0.0, 0.0]].iter().enumerate() {
            assert!((0..2).all(|k| (wind[k].re[site] - sign * want[k]).abs() < 1e-14), "{header}");
        }
        assert!(!wind[0].is_present(3));
    }
}

#[test]
fn components_share_one_true_spelling_of_their_units() {
    for (header, units) in [
        ("u (meter second-1),v (m/s)", "m s-1"),
        ("u (centimeter/s),v (cm s-1)", "cm s-1"),
        ("u (kph),v (km/h)", "km h-1"),
        ("speed (kn),direction (deg)", "knots"),
        ("u,v (knots)", "knots"),
    ] {
        let reader = open(header, Input::field).unwrap();
        assert!(reader.quantities().iter().all(|q| q.units.as_deref() == Some(units)), "{header}");
    }
    assert!(open("u,v (knots)", Input::field).unwrap().notes()[0].contains("both are taken"));
    assert_refused(open("u (cm/s),v (m/s)", Input::field), &["cm/s", "convert"]);
    assert_refused(open("tx,ty (cm/s),tz (m/s)", Input::field), &["cm/s", "convert"]);
}

#[test]
fn a_slices_directions_do_not_depend_on_other_slices() {
    // The first time counts from 0 to 360, and the second from -180 to 180.
    let text = "time,lat,lon,speed,direction\n1,0,0,2,270\n1,0,9,2,0\n2,0,0,2,-90\n2,0,9,2,0\n";
    let (_, slices) = with_file("a.csv", text, |path| common::field(&[path])).unwrap();
    assert_eq!([slices[0][0].re[0], slices[1][0].re[0]], [2.0; 2]);
}

fn points(text: &str) -> Result<Vec<[f64; 2]>> {
    Ok(with_file("a.csv", text, |path| common::field(&[path]))?.0.sites().degrees())
}

#[test]
fn headings_may_say_to_which_side_an_angle_counts() {
    for header in ["lat_south,lon_west", "Latitude (S),Longitude (°W)", "lat_S,lon (degrees_west)"]
    {
        assert_eq!(points(&format!("{header},u,v\n10,75,1,2\n")).unwrap(), [[-75.0, -10.0]]);
    }
    assert_eq!(points("lat (degs),lon (degs),u,v\n10,75,1,2\n").unwrap(), [[75.0, 10.0]]);
    assert_eq!(points("lat_n,lon_east,u,v\n10,75,1,2\n").unwrap(), [[75.0, 10.0]]);
    assert_refused(points("lat,lon_west,u,v\n10,-75,1,2\n"), &["in doubt", "degrees_east"]);
    assert_eq!(points("lat,lon_west (degrees_east),u,v\n10,-75,1,2\n").unwrap(), [[-75.0, 10.0]]);
    assert_refused(points("lat,lon_west,lon_east,u,v\n10,74,75,1,2\n"), &["ambiguous"]);
}

#[test]
fn a_tiny_region_is_in_degrees_if_it_says_so() {
    let rows = "u,v\n-1.5,0,1,2\n1.5,5,1,2\n";
    assert_refused(points(&format!("lat,lon,{rows}")), &["radians", "lat (degrees)"]);
    assert_eq!(points(&format!("lat (degrees),lon,{rows}")).unwrap(), [[0.0, -1.5], [5.0, 1.5]]);
}

#[test]
fn points_without_a_position_are_left_out_with_a_note() {
    let text = "lat,lon,u,v,weight\n,,9,9,9\n10,20,1,2,5\n11,NA,9,9,9\n30,40,3,,6\n50,60,4,4,7\n";
    with_file("a.csv", text, |path| {
        let mut reader = favest_files::open(&[path], LIMIT).unwrap().field().unwrap();
        assert!(reader.notes()[0].contains("2 of 5 points have no position"));
        assert_eq!(reader.layout().sites().degrees(), [[20.0, 10.0], [40.0, 30.0], [60.0, 50.0]]);
        assert_eq!(reader.layout().weights().unwrap(), [5.0, 6.0, 7.0]);
        assert_eq!(reader.read(0).unwrap()[0].re, [1.0, 3.0, 4.0]);
        assert!(reader.place(1, 0, 1).contains("line 5"));
        // A list of points for results must be whole.
        assert_refused(
            favest_files::open(&[path], LIMIT).unwrap().points(),
            &["line 2", "missing"],
        );
    });
    assert_refused(points("lat,lon,u,v\n1,2,3,4\n,,3,4\n99,2,3,4\n"), &["line 4", "no latitude"]);
    let stations: String = (0..100).map(|k| format!("1,{k},3,4\n")).collect();
    assert_eq!(points(&format!("lat,lon,u,v\n1,-790,3,4\n{stations}")).unwrap().len(), 100);
}
