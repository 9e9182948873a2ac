using System;
using System.IO;
using System.Text;
using System.Xml;
using System.Xml.Xsl;

/// <summary>
/// Runs each line of standard input as a stylesheet, and prints its output, or "!" for an error. The argument is the
/// input. A line may also have the paths of a stylesheet and of an input, with a tab between them. A third path
/// is a file for the output.
/// </summary>
static class Dotnet
{
    static readonly XmlReaderSettings WithEntities =
        new XmlReaderSettings { DtdProcessing = DtdProcessing.Parse, XmlResolver = new XmlUrlResolver() };

    static XmlReader Of(string text) => XmlReader.Create(new StringReader(text));

    static void Main(string[] arguments)
    {
        var lines = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8);
        using (var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false)))
        {
            for (string line; (line = lines.ReadLine()) != null;)
            {
                try
                {
                    var transform = new XslCompiledTransform();
                    var result = new StringWriter();
                    var paths = line.StartsWith("<") ? null : line.Split('\t');
                    using (var code = paths == null ? Of(line) : XmlReader.Create(paths[0], WithEntities))
                    using (var input = paths == null ? Of(arguments[0]) : XmlReader.Create(paths[1], WithEntities))
                    {
                        transform.Load(code, new XsltSettings(true, false), new XmlUrlResolver());
                        transform.Transform(input, null, result);
                    }
                    if (paths?.Length > 2)
                    {
                        File.WriteAllText(paths[2], result.ToString());
                    }
                    else
                    {
                        output.WriteLine(result);
                    }
                }
                catch (Exception)
                {
                    output.WriteLine("!");
                }
            }
        }
    }
}
