"""One entry for each tool. `a|b` is the first that the header has, and `a*` the one name that starts so."""

from dataclasses import dataclass, field

_GENE = "gene_id|gene|genes|id|row.names|feature|name|symbol|X|Unnamed: 0|...1|V1"
# The other rows are covariates, or joint tests.
_ADDITIVE: dict[str, tuple[str, ...]] = {"TEST": ("ADD", "DOM", "REC")}
_BEST_ONLY = "holds only each feature's best or significant variants. Give the nominal pass, with every pair"


@dataclass(frozen=True)
class Layout:
    """The fields from `id` on are those of `Columns`, and count only where the header has them."""

    tool: str
    needs: tuple[str, ...]
    id: str = ""
    group: str = ""
    p: str = ""
    neg_log10_p: str = ""
    sign: str = ""
    ratio: str = ""  # where there is no sign
    chrom: str = ""
    pos: str = ""
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    ungrouped: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()  # besides the effect and the position
    tells_apart: tuple[str, ...] = ()  # joined to ids that repeat
    wald: str = ""  # a signed z, unless the tool was asked for another test
    row_names: bool = False  # R's row names are the ids
    refusal: str = ""


LAYOUTS = (
    Layout(
        "DEXSeq",
        needs=("groupID", "featureID", "pvalue"),
        id="featureID", group="groupID", p="pvalue", sign="log2fold*",
        keep=("genomicData.seqnames", "genomicData.start"),
    ),
    Layout(
        "DESeq2",
        needs=("baseMean", "log2FoldChange", "pvalue"),
        id=_GENE, row_names=True, p="pvalue", sign="log2FoldChange", wald="stat",
    ),
    Layout("edgeR", needs=("logCPM", "PValue"), id=_GENE, row_names=True, p="PValue", sign="logFC"),
    Layout("limma", needs=("AveExpr", "P.Value"), id=_GENE, row_names=True, p="P.Value", sign="logFC"),
    Layout(
        "DRIMSeq",
        needs=("gene_id", "feature_id", "lr", "pvalue"),
        id="feature_id", group="gene_id", p="pvalue",
    ),
    Layout("DRIMSeq", needs=("gene_id", "lr", "df", "pvalue"), id="gene_id", p="pvalue"),
    Layout(
        "satuRn",
        needs=("estimates", "pval", "regular_FDR"),
        id="isoform_id|transcript_id|X", row_names=True, group="gene_id",
        p="empirical_pval|pval", sign="estimates",
    ),
    Layout(
        "rMATS",
        needs=("GeneID", "PValue", "IncLevelDifference"),
        id="ID", group="GeneID", p="PValue", sign="IncLevelDifference",
        keep=("chr", "exonStart_0base|riExonStart_0base|longExonStart_0base|1stExonStart_0base"),
    ),
    Layout(
        "cuffdiff",
        needs=("test_id", "gene_id", "status", "p_value"),
        id="test_id", tells_apart=("sample_1", "sample_2"), group="gene_id", ungrouped=("-",),
        p="p_value", sign="log2(fold_change)|ln(fold_change)", where={"status": ("OK",)}, keep=("locus",),
    ),
    Layout(
        "MAGeCK",
        needs=("sgrna", "Gene", "p.twosided"),
        id="sgrna", group="Gene", p="p.twosided", sign="LFC|high_in_treatment",
    ),
    Layout(
        "MaAsLin 3",
        needs=("feature", "metadata", "pval_individual"),
        id="name|metadata", tells_apart=("value", "model"), group="feature",
        p="pval_individual", sign="coef", where={"error": ("NA", "")},
    ),
    Layout(
        "MaAsLin 2",
        needs=("feature", "metadata", "coef", "pval"),
        id="metadata", tells_apart=("value",), group="feature", p="pval", sign="coef",
    ),
    Layout(
        "regenie",
        needs=("CHROM", "GENPOS", "ID", "LOG10P"),
        id="ID", chrom="CHROM", pos="GENPOS", neg_log10_p="LOG10P", sign="BETA", where=_ADDITIVE,
    ),
    Layout(
        "PLINK 2",
        needs=("ID", "OBS_CT", "P|NEG_LOG10_P|LOG10_P"),
        id="ID", chrom="CHROM", pos="POS", p="P", neg_log10_p="NEG_LOG10_P|LOG10_P",
        sign="BETA", ratio="OR", where=_ADDITIVE,
    ),
    Layout(
        "BOLT-LMM",
        needs=("SNP", "P_BOLT_LMM|P_BOLT_LMM_INF"),
        id="SNP", chrom="CHR", pos="BP", p="P_BOLT_LMM|P_BOLT_LMM_INF", sign="BETA",
    ),
    Layout(
        "PLINK 1.9",
        needs=("CHR", "SNP", "BP", "P", "NMISS|F_A|C_A|FRQ|FRQ_A"),
        id="SNP", chrom="CHR", pos="BP", p="P", sign="BETA", ratio="OR", where=_ADDITIVE,
    ),
    Layout(
        "SAIGE",
        needs=("CHR", "POS", "Tstat", "p.value"),
        id="MarkerID|SNPID|rsid", chrom="CHR", pos="POS", p="p.value", sign="BETA",
    ),
    Layout(
        "GWAS-SSF",
        needs=("chromosome", "base_pair_location", "p_value|neg_log_10_p_value"),
        id="rsid|variant_id", chrom="chromosome", pos="base_pair_location",
        p="p_value", neg_log10_p="neg_log_10_p_value", sign="beta", ratio="odds_ratio|hazard_ratio",
    ),
    Layout("FastQTL or tensorQTL", needs=("pval_nominal", "pval_beta|pval_perm"), refusal=_BEST_ONLY),
    Layout(
        "tensorQTL",
        needs=("phenotype_id", "variant_id", "pval_nominal"),
        id="variant_id", group="phenotype_id", p="pval_nominal", sign="slope",
        keep=("start_distance|tss_distance",),
    ),
    Layout(
        "FastQTL",
        needs=("gene_id", "variant_id", "pval_nominal"),
        id="variant_id", group="gene_id", p="pval_nominal", sign="slope", keep=("tss_distance",),
    ),
)  # fmt: skip
