% Clears everything while favest's threads are alive, between calls of Octave's own threaded FFTW.
fftw('threads', 2);
for engine = repmat({'nfft', 'native'}, 1, 6)
    setenv('FAVEST_ENGINE', engine{1});
    setenv('FAVEST_THREADS', num2str(mod(str2double(getenv('FAVEST_THREADS')) + 2, 3)));
    assert(fft2(eye(300))(1, 1), 300, 1e-9);
    [w, X, x] = QpS2(40, 'GL');
    [~, F2] = FaVeST_fwd([-x(2, :); x(1, :); 0 * w], 40, X, w);
    assert(F2(41, 1), -sqrt(8 * pi / 3), 1e-9);
    assert(fftw('threads'), 2);
    clear all
    pause(0.05);
end
% Octave must also exit cleanly with a plan alive.
FaVeST_fwd([0; 1; 0], 8, [0; 1]);
disp('clear all: ok');
