//! Which indexes of the inputs make each index of the result.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail, ensure};

use crate::opened::Opened;

/// An index of an input.
#[derive(Clone, Copy)]
pub struct Operand {
    pub input: usize,
    pub number: usize,
}

/// For each index of the result, its operands in the order of the inputs. The names of the first
/// input come first, then those that the second adds, and so on.
pub fn pair(inputs: &[Opened]) -> Result<Vec<Vec<Operand>>> {
    if let [file] = inputs {
        return Ok(file.numbers().map(|number| vec![Operand { input: 0, number }]).collect());
    }
    let firsts: HashSet<_> = inputs.iter().filter_map(|file| file.indexes.name(0)).collect();
    if firsts.len() <= 1 && inputs.iter().all(|file| file.indexes.len() == 1) {
        return Ok(vec![(0..inputs.len()).map(|input| Operand { input, number: 0 }).collect()]);
    }
    let (mut results, mut places) = (Vec::new(), HashMap::new());
    for (input, file) in inputs.iter().enumerate() {
        for number in file.numbers() {
            let place = *places.entry(name(file, number)?).or_insert(results.len());
            results.resize(results.len().max(place + 1), Vec::new());
            results[place].push(Operand { input, number });
        }
    }
    Ok(results)
}

/// One index of each input. Each file with names takes the next of `names`, or the last again.
pub fn pick(inputs: &[Opened], names: &[String]) -> Result<Vec<Operand>> {
    let (mut operands, mut taken) = (Vec::new(), 0);
    for (input, file) in inputs.iter().enumerate() {
        let number = match names.get(taken).or(names.last()).filter(|_| file.has_names()) {
            Some(name) => file.find(name).inspect(|_| taken += 1)?,
            None if file.indexes.len() == 1 => 0,
            None => bail!("{}: its indexes have no names; build them with --name", file.name),
        };
        operands.push(Operand { input, number });
    }
    ensure!(names.len() <= taken, "there are more --name than files with names; leave one out");
    Ok(operands)
}

/// Says so if an input shares no name with any other.
pub fn stranger(inputs: &[Opened], results: &[Vec<Operand>]) -> Option<String> {
    let shared = results.iter().filter(|operands| operands.len() > 1).flatten();
    let paired: HashSet<_> = shared.map(|operand| operand.input).collect();
    let alone = (0..inputs.len()).find(|input| !paired.contains(input))?;
    let (a, b) = (&inputs[alone], inputs.get(usize::from(alone == 0))?);
    let [first_a, first_b] = [a, b].map(|file| file.indexes.name(0).unwrap_or_default());
    Some(format!(
        "{} and {} have no name in common, and indexes are paired by name: one starts with \
         {first_a:?} and the other with {first_b:?}",
        a.name, b.name
    ))
}

/// The name of an index, which no other in its file may have.
fn name(file: &Opened, number: usize) -> Result<&str> {
    match file.indexes.name(number) {
        Some(name) => file.find(name).map(|_| name),
        None => bail!(
            "{}: this index has no name, and files of several indexes are paired by name; \
             build it with --name",
            file.label(number)
        ),
    }
}
