%!function matches_package(file, name)
%!  s = load(file);
%!  [w, X] = QpS2(s.L, name);
%!  assert(w, s.w, 1e-13);
%!  assert(X, s.x, 1e-10);
%!  [F1, F2] = FaVeST_fwd(s.T, s.L, s.x, s.w);
%!  assert([F1, F2], [s.F1, s.F2], 1e-10);
%!  assert(real(FaVeST_adj(s.F1, s.F2, s.x)), s.Trec, 1e-10);
%!endfunction

%!test paper_errors
%!test matches_package(file_in_loadpath('gl_L10_b.mat'), 'GL');

## These need Womersley's designs and the package's output on one, in $FAVEST_SHARED.
%!testif ; ! isempty(getenv('FAVEST_SHARED'))
%! shared = getenv('FAVEST_SHARED');
%! old = addpath(fullfile(shared, 'designs'));
%! restore = onCleanup(@() path(old));
%! matches_package(fullfile(shared, 'matlab', 'sd_L10_c.mat'), 'SD');
%! assert(numel(QpS2(40, 'SD')), 3324);

%!test # Complex coefficients survive a round trip on a computed design, and the adjoint is adjoint.
%! randn('state', 1);
%! L = 7;
%! [w, X, x] = QpS2(L, 'SD');
%! N = numel(w);
%! assert([size(w), size(X), size(x)], [1 N 2 N 3 N]);
%! random = @(m, n) complex(randn(m, n), randn(m, n));
%! used = abs(-L:L)' <= 1:L;
%! [a, b, T] = deal(used .* random(2*L+1, L), used .* random(2*L+1, L), random(3, N));
%! f = FaVeST_adj(a, b, X);
%! [F1, F2] = FaVeST_fwd(f.', L, X, w);
%! assert([F1, F2], [a, b], 1e-9);
%! [F1, F2] = FaVeST_fwd(T, L, X);
%! assert(dot([a(:); b(:)], [F1(:); F2(:)]), dot(f.'(:), T(:)), -1e-9);

%!test # A gradient lands in F1, with weights in any form, and a real field comes back real.
%! [w, X, x] = QpS2(3, 'SD');
%! T = [0; 0; 1] - x(3, :) .* x;
%! for weights = {w, w', w(1), sparse(w)}
%!   [F1, F2] = FaVeST_fwd(T, int8(3), X, weights{1});
%!   assert([F1(4, 1), norm(F2)], [sqrt(8 * pi / 3), 0], 1e-9);
%! end
%! assert(isreal(FaVeST_adj(F1, F2, X)));
%! assert(FaVeST_fwd(single(T), 3, single(X), single(w)), F1, 1e-5);

%!test # A kept plan is not used for other points.
%! a = [0; 1; 0];
%! for colatitude = [1 1 2]
%!   assert(FaVeST_adj(a, 0 * a, [0; colatitude])(3), sqrt(3 / (8*pi)) * sin(colatitude) ^ 2, 1e-10);
%! end

%!test # A design in a folder SD on the path is used.
%! folder = tempname();
%! mkdir(fullfile(folder, 'SD'));
%! y = [eye(3); -eye(3)];
%! save('-ascii', fullfile(folder, 'SD', 'ss003.00006'), 'y');
%! old = addpath(folder);
%! unwind_protect
%!   assert(nthargout(3, @QpS2, 1, 'SD'), y');
%!   y = -y;
%!   save('-v7', fullfile(folder, 'SD', 'ss003.mat'), 'y');
%!   assert(nthargout(3, @QpS2, 1, 'SD'), y');
%! unwind_protect_cleanup
%!   path(old);
%!   confirm_recursive_rmdir(false, 'local');
%!   rmdir(folder, 's');
%! end_unwind_protect

%!test # The paper's sequence repeats the package's output far more closely than the short one.
%! s = load(file_in_loadpath('gl_L10_b.mat'));
%! old = {getenv('FAVEST_ENGINE'), getenv('FAVEST_SEQUENCE')};
%! unwind_protect
%!   setenv('FAVEST_ENGINE', 'nfft');
%!   for name = {'short', 'paper', ''}
%!     setenv('FAVEST_SEQUENCE', name{1});
%!     miss = max(abs(real(FaVeST_adj(s.F1, s.F2, s.x)) - s.Trec)(:));
%!     assert(miss < 1e-13, strcmp(name{1}, 'paper'));
%!   end
%!   setenv('FAVEST_SEQUENCE', 'long');
%!   fail('FaVeST_adj(s.F1, s.F2, s.x)', 'must be short or paper');
%! unwind_protect_cleanup
%!   setenv('FAVEST_ENGINE', old{1});
%!   setenv('FAVEST_SEQUENCE', old{2});
%! end_unwind_protect

%!warning <computing a design> QpS2(10, 'SD');

%!shared T, X, F
%! [T, X, F] = deal(ones(3, 4), ones(2, 4), ones(5, 2));
%!error <T must be 3xN, here 3x4, but is 4x3> FaVeST_fwd(T', 2, X)
%!error <T must be a numeric> FaVeST_fwd({}, 2, X)
%!error <T must be a numeric> FaVeST_fwd(ones(3, 2, 2), 2, X)
%!error <X must be 2xN> FaVeST_fwd(T, 2, X')
%!error <X must be real> FaVeST_fwd(T, 2, 1i * X)
%!error <w must be 1xN> FaVeST_fwd(T, 2, X, [1 1])
%!error <L must be a whole number> FaVeST_fwd(T, 0, X)
%!error <L must be a whole number> FaVeST_fwd(T, 2.5, X)
%!error <L must be a whole number> FaVeST_fwd(T, NaN, X)
%!error <L must be a whole number> QpS2(1e12, 'SD')
%!error <L must be one number> QpS2([], 'GL')
%!error <not finite> FaVeST_fwd(NaN * T, 2, X)
%!error <unit sphere> FaVeST_fwd(T, 2, 90 * X)
%!error <number of points is 0> FaVeST_fwd(zeros(3, 0), 2, zeros(2, 0))
%!error <alm must be> FaVeST_adj(F', F, X)
%!error <blm must be> FaVeST_adj(F, ones(3, 1), X)
%!error <not finite> FaVeST_adj(F, Inf * F, X)
%!error <"GL" or "SD"> QpS2(3, 'XY')
%!error <QN must be text> QpS2(3, 4)
%!error id=favest:input
%! old = getenv('FAVEST_ENGINE');
%! restore = onCleanup(@() setenv('FAVEST_ENGINE', old));
%! setenv('FAVEST_ENGINE', 'fast');
%! FaVeST_fwd(T, 2, X);
