% Writes the Octave files in this folder. Run it here: octave-cli make.m
save_header_format_string("# Created by Octave");
a_cell = {1, struct("matrix", 7)};
a_handle = (@(matrix) @(x) x + matrix)(8);
a_sparse = sparse([1 0; 0 2]);
a_string = "# name: matrix\n# type: scalar\n9\n";
a_struct.matrix = 6;
cube = reshape(1:12, 2, 3, 2);
empty = [];
matrix = [1 2 3; 4 5 pi];
range = 0:0.1:0.3;
shorts = int16([-1 2; 3 4]);
singles = single([0.1 NaN]);
z = [1+2i; -3i];
save octave_text.mat
save -z octave_text_gzip.mat
clear a_handle
save -v6 octave_v6.mat
save -v7 octave_v7.mat
