# Recognises sentences with libmarpa, through the thin interface of Marpa::R2.
# Usage: marpa.pl PRODUCTIONS SENTENCES
use strict;
use warnings;

# The thin interface is all in the compiled part. `use Marpa::R2` would charge libmarpa for
# compiling the other interfaces.
require XSLoader;
XSLoader::load('Marpa::R2');

if ("@ARGV" eq '--version') {
    print join('.', Marpa::R2::Thin::version()), ", through Marpa::R2::Thin\n";
    exit;
}
my ($productions_path, $sentences_path) = @ARGV;

my $grammar = Marpa::R2::Thin::G->new({ if => 1 });
$grammar->force_valued();
my %symbols;

open my $productions, '<', $productions_path or die "$productions_path: $!";
chomp(my $start = <$productions>);

# An input is accepted if an end marker can follow it, which needs no bocage or progress report.
my ($top, $end) = ($grammar->symbol_new(), $grammar->symbol_new());
$grammar->rule_new($top, [ $symbols{$start} = $grammar->symbol_new(), $end ]);
$grammar->start_symbol_set($top);
while (<$productions>) {
    my ($lhs, @rhs) = map { $symbols{$_} //= $grammar->symbol_new() } split;
    $grammar->rule_new($lhs, \@rhs);
}

# libmarpa reports a cycle as an error, but has then prepared the grammar and can parse with it.
$grammar->throw_set(0);
$grammar->precompute();
die scalar $grammar->error() unless $grammar->is_precomputed() > 0;
$grammar->throw_set(1);

sub accepts {
    my ($sentence) = @_;
    my @tokens = map { $symbols{"'$_"} // return 0 } split ' ', $sentence;
    my $recogniser = Marpa::R2::Thin::R->new($grammar);
    $recogniser->earley_item_warning_threshold_set(0);
    # An unexpected token is then an error code instead of an exception.
    $recogniser->ruby_slippers_set(1);
    $recogniser->start_input();
    for my $token (@tokens) {
        return 0 if $recogniser->alternative($token, 1, 1);
        $recogniser->earleme_complete();
    }
    return !$recogniser->alternative($end, 1, 1);
}

open my $sentences, '<', $sentences_path or die "$sentences_path: $!";
while (my $sentence = <$sentences>) {
    printf qq({"verdict":"%s"}\n), accepts($sentence) ? 'accept' : 'reject';
}
