# Functions that find a dataset's own files, and the rows that were read from them.

from gatepipe.config.shares import reading_share


def dataset_in_full(wildcards):
    return GATEPIPE.datasets[wildcards.name]


def dataset_to_test(wildcards):
    return dataset_in_full(wildcards).without_annotations


def users_files(part, place=list):
    def files(wildcards):
        names = list(map(str, part(wildcards).files))
        return [] if re.search(PATTERN_MARKS, "".join(names)) else place(names)

    return files


def how_to_read(part):
    return lambda wildcards: reading_share(part(wildcards)) | {"contents": file_hashes(part(wildcards))}


def rows_file(wildcards, file="rows.parquet"):
    """For a rule that reads more of the rows than their z and groups."""
    folder = "work" if dataset_in_full(wildcards) == dataset_to_test(wildcards) else "work/annotated"
    return outdir_files(f"{wildcards.name}/{folder}/{file}")[0]


def known_files(wildcards):
    """For a rule that reads the covariates, residuals and levels, if there are any."""
    files = {"rows": rows_file(wildcards), "residuals": rows_file(wildcards, "residuals.npz")}
    return files if dataset_in_full(wildcards).columns.may_lack_groups else {}
