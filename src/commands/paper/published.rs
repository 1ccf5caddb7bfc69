//! The numbers in the paper's tables, to compare with. They enter no computation.

/// The paper's two kinds of rule.
#[derive(Clone, Copy, PartialEq)]
pub enum Points {
    GaussLegendre,
    Design,
}

pub const ERROR_DEGREES: [usize; 6] = [10, 30, 50, 100, 120, 150];

/// Relative errors by field, kind of rule and degree.
const ERRORS: [[[f64; 6]; 2]; 3] = [
    [
        [8.6133e-12, 4.3287e-12, 3.1993e-12, 2.6626e-12, 2.5678e-12, 2.4932e-12],
        [5.3367e-12, 3.2721e-12, 2.9385e-12, 2.5873e-12, 4.0959e-12, 1.4713e-10],
    ],
    [
        [7.5102e-2, 2.9206e-3, 6.5037e-4, 1.0389e-4, 7.1028e-5, 3.5907e-5],
        [7.1155e-2, 3.0262e-3, 6.9277e-4, 1.1280e-4, 7.6203e-5, 4.0761e-5],
    ],
    [
        [2.6919e-1, 5.7499e-3, 1.9874e-3, 4.7176e-4, 3.3860e-4, 2.5335e-4],
        [1.7225e-1, 5.6764e-3, 2.1336e-3, 5.5568e-4, 4.1357e-4, 2.4919e-4],
    ],
];

/// The relative error of field 0, 1 or 2, if the paper gives it at this degree.
pub fn error(field: usize, points: Points, degree: usize) -> Option<f64> {
    let column = ERROR_DEGREES.iter().position(|&listed| listed == degree)?;
    Some(ERRORS[field][points as usize][column])
}

pub const REPEAT_DEGREE: usize = 40;

/// Differences under repeated transforms by field, kind of rule and quantity.
pub const REPEATS: [[[f64; 4]; 2]; 3] = [
    [
        [2.0874e-12, 4.0647e-12, 2.0074e-12, 2.9352e-12],
        [4.0994e-12, 8.2248e-12, 4.1511e-12, 2.9310e-13],
    ],
    [
        [1.4946e-3, 1.4946e-3, 2.8605e-12, 2.9400e-12],
        [2.0078e-3, 2.0078e-3, 4.5585e-12, 3.0065e-13],
    ],
    [
        [1.9968e-2, 1.9968e-2, 1.2819e-11, 3.0886e-12],
        [3.8045e-2, 3.8045e-2, 5.6859e-12, 6.1313e-13],
    ],
];

/// Degrees, and the seconds of the forward and the adjoint transform on an Intel Core i7-6700.
pub const TIMES: [(usize, [f64; 2]); 9] = [
    (250, [0.40, 0.83]),
    (500, [1.81, 3.87]),
    (750, [4.22, 9.52]),
    (1000, [7.29, 17.89]),
    (1250, [15.16, 33.97]),
    (1500, [22.30, 50.32]),
    (1750, [32.87, 73.94]),
    (2000, [41.51, 97.32]),
    (2250, [62.74, 144.70]),
];
