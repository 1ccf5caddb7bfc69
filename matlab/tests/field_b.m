function T = field_b(x)
% The paper's field B at the 3xN unit vectors x: a Rossby-Haurwitz wave and four B-spline bumps.
z = x(3, :);
u = x(1, :) + 1i * x(2, :);
% The gradient in space of the stream function z (Re u^4 - 1) / (2 sqrt(pi)).
wave = [4 * z .* real(u .^ 3); -4 * z .* imag(u .^ 3); real(u .^ 4) - 1] / (2 * sqrt(pi));
T = cross(x, wave, 1);

% Height, narrowness, latitude and longitude.
bumps = [1/8, 3.5, pi/6, 0; -1/7, 3, pi/5, -pi/7; 1/9, 3.5, -pi/6, pi/2; -1/8, 3, -pi/5, pi/3];
for bump = bumps'
    centre = [cos(bump(3)) * cos(bump(4)); cos(bump(3)) * sin(bump(4)); sin(bump(3))];
    r = sqrt(sum((x - centre) .^ 2));
    offsets = r - (-2:2)' / bump(2);
    slope = bump(2) ^ 3 / 4 * [1 -4 6 -4 1] * (offsets .* abs(offsets));
    T = T + bump(1) * slope ./ max(r, eps) .* ((centre' * x) .* x - centre);
end
end
