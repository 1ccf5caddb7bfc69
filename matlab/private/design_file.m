function file = design_file(t)
% Womersley's file of strength t on the path, or ''. A .mat comes first: it is the paper's edition.
stem = sprintf('ss%03d', t);
folders = [{pwd}, strsplit(path, pathsep)];
folders = [folders, strcat(folders, [filesep 'SD'])];
file = '';
for folder = folders(isfolder(folders))
    if isfile(fullfile(folder{1}, [stem '.mat']))
        file = fullfile(folder{1}, [stem '.mat']);
        return
    end
    if isempty(file)
        for name = candidates(folder{1}, stem)
            if ~isempty(regexp(name{1}, ['^' stem '\.\d+$'], 'once'))
                file = fullfile(folder{1}, name{1});
            end
        end
    end
end
end

function names = candidates(folder, stem)
if exist('OCTAVE_VERSION', 'builtin')
    % Octave's dir warns when nothing matches.
    names = readdir(folder)';
    names = names(strncmp(names, stem, numel(stem)));
else
    entries = dir(fullfile(folder, [stem '.*']));
    names = {entries.name};
end
end
