//! Rules 13–16 of Cousot and Cousot, written directly in crepe. They share nothing with chartlog,
//! so they are both a baseline for its speed and an oracle for its planner.

use std::collections::HashSet;

use crepe::crepe;

pub type Symbol = u32;

/// ⟨X → α·β, i, j⟩ as the number of the production, the length of α, i and j.
pub type EarleyItem = (u32, u32, u32, u32);

crepe! {
    @input
    struct Start(Symbol);
    @input
    struct Production(u32, Symbol, u32);
    @input
    struct AfterDot(u32, u32, Symbol);
    @input
    struct Token(u32, Symbol);

    @output
    struct Item(u32, u32, u32, u32);

    // 13, initialization
    Item(p, 0, 0, 0) <- Start(a), Production(p, a, _);
    // 14, derivation
    Item(q, 0, j, j) <- Item(p, dot, _, j), AfterDot(p, dot, y), Production(q, y, _);
    // 15, reduction
    Item(p, dot + 1, k, j) <-
        Item(p, dot, k, i), AfterDot(p, dot, y), Production(q, y, end), Item(q, end, i, j);
    // 16, advance
    Item(p, dot + 1, i, j + 1) <- Item(p, dot, i, j), AfterDot(p, dot, a), Token(j, a);
}

pub struct Grammar {
    pub start: Symbol,
    pub productions: Vec<(Symbol, Vec<Symbol>)>,
}

impl Grammar {
    pub fn items(&self, tokens: &[Symbol]) -> HashSet<EarleyItem> {
        let mut program = Crepe::new();
        program.extend([Start(self.start)]);
        for ((lhs, rhs), number) in self.productions.iter().zip(0..) {
            program.extend([Production(number, *lhs, rhs.len() as u32)]);
            program.extend(rhs.iter().zip(0..).map(|(&next, dot)| AfterDot(number, dot, next)));
        }
        program.extend(tokens.iter().zip(0..).map(|(&word, position)| Token(position, word)));
        let (items,) = program.run();
        items.into_iter().map(|Item(production, dot, i, j)| (production, dot, i, j)).collect()
    }

    pub fn accepts(&self, tokens: &[Symbol]) -> bool {
        let (items, length) = (self.items(tokens), tokens.len() as u32);
        self.productions.iter().zip(0..).any(|((lhs, rhs), number)| {
            *lhs == self.start && items.contains(&(number, rhs.len() as u32, 0, length))
        })
    }
}
