function timing(degrees)
% Prints the seconds of FaVeST_fwd plus FaVeST_adj on field B: the first pair, and the best of three more.
for L = degrees
    [w, X, x] = QpS2(L, 'GL');
    T = field_b(x);
    seconds = zeros(1, 4);
    for k = 1:4
        tic;
        [F1, F2] = FaVeST_fwd(T, L, X, w);
        FaVeST_adj(F1, F2, X);
        seconds(k) = toc;
    end
    fprintf('L = %4d: first %.4f s, later %.4f s\n', L, seconds(1), min(seconds(2:end)));
end
end
