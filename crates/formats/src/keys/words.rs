//! The vocabulary of other tools' files, in lower case and without punctuation.

/// A list of words with spaces between them.
#[derive(Clone, Copy)]
pub(crate) struct Words(pub(crate) &'static str);

impl Words {
    pub(crate) fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split_ascii_whitespace()
    }

    pub(crate) fn has(self, word: &str) -> bool {
        // The search of the whole text rules out most words faster than splitting it does.
        self.0.contains(word) && self.iter().any(|listed| listed == word)
    }
}

pub(super) const TIMES: Words = Words(
    "wcet c exec exectime executiontime worstcaseexecutiontime maxexecutiontime maxtime timemax
     wcetmax runtime tasktime computationtime computetime processingtime time duration size dauer
     zeit laufzeit ausführungszeit worstcase worstcasetime temps tiempo durée duree duración",
);
pub(super) const WEIGHTS: Words = Words("weight load work workload comp computation effort");
pub(super) const PERIODS: Words = Words(
    "period periode période periodo taskperiod dagperiod graphperiod timerperiod sampleperiod
     samplingperiod minperiod minimumperiod interarrival interarrivaltime mininterarrival
     mininterarrivaltime minimuminterarrivaltime",
);
pub(super) const RATES: Words =
    Words("rate frequency freq frequenz framerate updaterate maxrate maxfrequency");
pub(super) const DEADLINES: Words = Words(
    "deadline endtoenddeadline e2edeadline relativedeadline harddeadline taskdeadline dagdeadline
     graphdeadline frist échéance",
);
pub(super) const UNITS: Words = Words("units unit einheit unité unidad");
pub(super) const AFFINITIES: Words =
    Words("p core coreid cpu affinity coreaffinity cpuaffinity processor host cpuid kern pe pin");
pub(super) const ENGINES: Words = Words(
    "s engine enginetype accelerator coretype gpu device devicetype target hardware hw resource
     resourcetype processortype runson on backend",
);
pub(super) const OFFSETS: Words = Words("offset phase release releasetime arrival arrivaltime");
pub(super) const TYPES: Words =
    Words("type kind linktype edgetype dependencytype deptype relation relationship relationtype");
pub(super) const COSTS: Words =
    Words("communicationcost communication comm commcost cost duration");

// These four are in the singular.
pub(super) const PREDECESSORS: Words = Words(
    "pred dep dependency dependencie depend dependson dependon dependenton after runsafter runafter
     startafter startsafter require prerequisite prereq need waitsfor waitfor waitson waiton
     blockedby triggeredby vorgänger vorgaenger abhängigkeiten antécédent
     upstream precededby",
);
pub(super) const SUCCESSORS: Words =
    Words("succ next before runsbefore precede followedby downstream dependent nachfolger");
pub(super) const READS: Words =
    Words("input inputfile inputtopic read consume subscribe subscription subscribesto");
pub(super) const WRITES: Words =
    Words("output outputfile outputtopic write produce publishe publish publication publishesto");

/// Names, descriptions, provenance and the look of a drawing.
pub(super) const HARMLESS: Words = Words(
    "id uid uuid key index name displayname title caption description desc descr comment comments
     note notes message remarks doc documentation text tooltip tag tags url href beschreibung
     kommentar bemerkung author authors creator created createdat createdby date license version
     schema schemaversion generator multigraph color colour fillcolor fill stroke bgcolor
     opacity shape style icon image font fontname fontsize fontcolor width height rank graphics
     labelgraphics viz selected",
);
pub(super) const POSITIONS: Words = Words("x y z position positionabsolute coordinates coords");

pub(super) const CONTAINERS: Words = Words(
    "data attr attrs attributes properties props metadata meta header info params parameters config
     settings options defaults tags labels annotations stats statistics timing constraints requirements spec graph",
);

/// What a nested period or deadline may stand in and still be the task's, as in `timer.period`.
pub(super) const RELEASE_CONTAINERS: Words = Words(
    "timer trigger qos task schedule scheduling activation release system realtime rt sla application",
);

/// The names of a time are put together from these, as in `cpu_time`.
pub(super) const TIME_PARTS: Words = Words(
    "time times exec execution run duration c t et case bound observed measured cpu compute
     computation processing estimate estimated est value cost latency dauer zeit lauf",
);
pub(super) const UPPER_PARTS: Words = Words(
    "max maximum maximal maximale worst wc wcet woet moet hwm upper ub peak pessimistic hi high
     longest slowest watermark percentile",
);
pub(super) const LOWER_PARTS: Words = Words(
    "min minimum minimal best bc bcet acet avg average mean median typical typ nominal expected
     optimistic lower lb lo low shortest fastest",
);

pub(super) const FACTORS: Words = Words("ten tenth hundred hundredth thousand million k kilo");

/// Whether a word in a header's brackets is known not to be a unit.
pub(super) fn is_qualifier(word: &str) -> bool {
    const OTHERS: Words =
        Words("tick ticks unit units in hard soft relative rel total optional required approx");
    [OTHERS, TIME_PARTS, UPPER_PARTS, LOWER_PARTS]
        .iter()
        .any(|list| list.has(word))
        || is_percentile(word)
}

/// `p99`, `99th`, `p999`.
pub(super) fn is_percentile(word: &str) -> bool {
    let digits = word.strip_prefix('p').or(word.strip_suffix("th"));
    digits.is_some_and(|digits| digits.len() > 1 && digits.bytes().all(|it| it.is_ascii_digit()))
}

/// Whether `word` can be cut into pieces that all stand in `lists`.
pub(super) fn consists_of(word: &str, lists: &[Words]) -> bool {
    let mut is_reached = vec![false; word.len() + 1];
    is_reached[0] = true;
    for start in 0..word.len() {
        if is_reached[start] {
            let pieces = lists.iter().flat_map(|list| list.iter());
            for piece in pieces.filter(|piece| word[start..].starts_with(piece)) {
                is_reached[start + piece.len()] = true;
            }
        }
    }
    is_reached[word.len()]
}

/// Whether Graphviz uses this attribute for layout or looks, and nobody is known to use it for timing.
pub(crate) fn is_graphviz_attribute(name: &str) -> bool {
    const NAMES: Words = Words(
        "URL _background _draw_ _hdraw_ _hldraw_ _ldraw_ _tdraw_ _tldraw_ arrowhead arrowsize
         arrowtail bb center charset class cluster clusterrank colorscheme compound concentrate
         constraint decorate distortion dpi edgeURL edgehref edgetarget edgetooltip esep fixedsize
         fontnames fontpath forcelabels gradientangle group headURL head_lp headclip headhref
         headlabel headport headtarget headtooltip imagepath imagepos imagescale labelURL labelangle
         labeldistance labelfloat labelfontcolor labelfontname labelfontsize labelhref labeljust
         labelloc labeltarget labeltooltip landscape layer layers layersep layout len lhead lheight
         lp ltail lwidth margin maxiter mclimit mindist minlen newrank nodesep nojustify normalize
         nslimit nslimit1 ordering orientation outputorder overlap pack packmode pad page pagedir
         pencolor penwidth peripheries pos rankdir ranksep ratio rects regular remincross rotate
         samehead sametail samplepoints searchsize sep shapefile sides skew sortv splines stylesheet
         tailURL tail_lp tailclip tailhref taillabel tailport tailtarget tailtooltip truecolor
         viewport xdotversion xlabel xlp",
    );
    NAMES.has(name)
}
